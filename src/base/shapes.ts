// Checks that parsed JSON has a shape, and says where it does not.

/** Gives nothing for a value that fits. Otherwise it gives the path within the value and the fault, such as `.a is missing`. */
export type ShapeCheck = (value: unknown) => string | undefined;

/** A check for each member of a type, so that the compiler notices a member that nothing checks. */
export type MemberChecks<T> = { readonly [Name in keyof T]-?: ShapeCheck };

const MAX_NAME_SHOWN = 40;

export function satisfying(expected: string, test: (value: unknown) => boolean): ShapeCheck {
  return (value) => (test(value) ? undefined : value === undefined ? ' is missing' : ` must be ${expected}`);
}

export const anyText = satisfying('a string', (value) => typeof value === 'string');

export function textMatching(pattern: RegExp, expected: string): ShapeCheck {
  return satisfying(expected, (value) => typeof value === 'string' && pattern.test(value));
}

export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): ShapeCheck {
  const test = (value: unknown) => typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max;
  return satisfying(`a whole number from ${min} to ${max}`, test);
}

export function exactly(...choices: readonly (string | number | boolean)[]): ShapeCheck {
  const expected = choices.map((choice) => JSON.stringify(choice)).join(' or ');
  return satisfying(expected, (value) => (choices as readonly unknown[]).includes(value));
}

export function orAbsent(check: ShapeCheck): ShapeCheck {
  return (value) => (value === undefined ? undefined : check(value));
}

export function orNull(check: ShapeCheck): ShapeCheck {
  return (value) => (value === null ? undefined : check(value));
}

export function arrayOfShape(check: ShapeCheck): ShapeCheck {
  return (value) => {
    if (!Array.isArray(value)) return ' must be an array';
    for (let i = 0; i < value.length; i++) {
      const fault = check(value[i]);
      if (fault) return `[${i}]${fault}`;
    }
    return undefined;
  };
}

/** An object with these members and no others. */
export function objectShape<T>(members: MemberChecks<T>): ShapeCheck {
  const checks = Object.entries<ShapeCheck>(members);
  return (value) => {
    if (!isJsonObject(value)) return ' must be an object';
    for (const name in value) if (!Object.hasOwn(members, name)) return ` has the unknown member ${shown(name)}`;
    for (const [name, check] of checks) {
      const fault = check(value[name]);
      if (fault) return `.${name}${fault}`;
    }
    return undefined;
  };
}

/** An object with any members whose names and values pass these checks. */
export function dictionaryShape(checkName: ShapeCheck, checkValue: ShapeCheck): ShapeCheck {
  return (value) => {
    if (!isJsonObject(value)) return ' must be an object';
    for (const name in value) {
      const fault = checkName(name)?.replace(/^/, "'s name") ?? checkValue(value[name]);
      if (fault) return `[${shown(name)}]${fault}`;
    }
    return undefined;
  };
}

export function isJsonObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function shown(name: string): string {
  return JSON.stringify(name.slice(0, MAX_NAME_SHOWN));
}
