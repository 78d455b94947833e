/** Makes `String(result)` and `console.log(result)` give `text`, and adds no visible field. */
export function withText<Result extends object>(result: Result, text: () => string): Result {
  return Object.defineProperties(result, {
    toString: { value: text },
    [Symbol.for('nodejs.util.inspect.custom')]: { value: text },
  });
}
