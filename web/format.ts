// Numbers as the workbench shows them.

export const scientific = (value: number): string => (value === 0 ? '0' : value.toExponential(1));
