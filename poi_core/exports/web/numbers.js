const WHOLE = new Intl.NumberFormat("en");

export const whole = (value) => WHOLE.format(value);
export const range = (length) => Array.from({ length }, (_, index) => index);
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

export function rounded(value, digits = 3) {
  const short = Number(value.toPrecision(digits));
  const size = Math.abs(short);
  return size && (size < 1e-4 || size >= 1e6) ? short.toExponential() : String(short);
}

function formatted(value, percent, digits = 3) {
  const text = percent ? `${rounded(100 * value, digits)}%` : rounded(value, digits);
  return text.replace(/^-/, "−");
}

/** About `count` ticks at multiples of 1, 2 or 5. */
export function roundTicks([low, high], count, percent = false) {
  const rough = (high - low) / Math.max(2, count);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => 1.4 * factor * power >= rough);
  const first = Math.ceil(low / step);
  return range(Math.floor(high / step) - first + 1).map((index) => {
    const value = (first + index) * step;
    return { value, text: formatted(value, percent, 7) };
  });
}

/** A JSON reviver that turns each packed array into nested arrays of numbers. */
export function unpack(_, value) {
  if (typeof value?.float32 !== "string") return value;
  const text = atob(value.float32);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return shaped(new Float32Array(bytes.buffer), value.shape);
}

/** Cut when asked for: a large scatter would otherwise make a hundred thousand small arrays. */
class Stops {
  constructor(flat, [length, ...rest]) {
    Object.assign(this, { flat, length, rest });
  }

  at(index) {
    const size = this.flat.length / this.length;
    return shaped(this.flat.subarray(index * size, (index + 1) * size), this.rest);
  }
}

function shaped(flat, shape) {
  if (shape.length === 1) return Array.from(flat);
  const cut = new Stops(flat, shape);
  return shape.length > 2 ? cut : range(shape[0]).map((row) => cut.at(row));
}
