// How the command line spells an option.

export const kebab = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

export const flagOf = (name: string): string => (name === 'intercept' ? '--no-intercept' : `--${kebab(name)}`);
