// Numbers as the workbench shows them.
import { figure } from '../src/messages/figures.js';

export const scientific = (value: number): string => (value === 0 ? '0' : value.toExponential(1));

export const megabytes = (bytes: number): string =>
  bytes < 1e6 ? `${figure(bytes / 1e3, 3)} kB` : `${figure(bytes / 1e6, 3)} MB`;
