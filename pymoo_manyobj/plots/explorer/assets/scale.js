// How values map to heights on an axis: from 0 at its bottom to 1 at its top.

const STEPS_OF_AN_AXIS = 500; // a dragged limit is rounded to about a pixel, so that it reads well
const TICKS_BEYOND = 0.02; // so that an axis from 0.001 to 0.99 has ticks at 0 and 1

class Scale {
  // On a logarithmic scale, 0 stands at `floor`, a little below the least positive value.
  constructor(bottom, top, isLog, floor = 0) {
    Object.assign(this, { isLog, floor });
    [this.start, this.end] = [bottom, top].map((value) => (isLog ? Math.log10(Math.max(value, floor)) : value));
  }

  heightOf(value) {
    const place = this.isLog ? Math.log10(Math.max(value, this.floor)) : value;
    return (place - this.start) / (this.end - this.start);
  }

  valueAt(height) {
    const place = this.start + height * (this.end - this.start);
    return this.isLog ? 10 ** place : place;
  }

  roundValueAt(height) {
    const value = this.valueAt(height);
    const step = powerBelow(Math.abs(this.valueAt(height + 1 / STEPS_OF_AN_AXIS) - value));
    return step > 0 ? tidy(Math.round(value / step) * step) : value;
  }

  // At most `most` round values between two heights.
  ticks(most, from = -TICKS_BEYOND, to = 1 + TICKS_BEYOND) {
    const [least, greatest] = extent([this.valueAt(from), this.valueAt(to)]);
    const spansADecade = this.isLog && greatest >= 10 * least;
    const values = spansADecade ? logTicks(least, greatest, most) : evenTicks(least, greatest, most);
    const zero = this.isLog && this.floor >= least ? [0] : [];
    const lowest = this.isLog ? Math.max(least, 2 * this.floor) : least; // clear of the tick at 0
    return [...zero, ...values.filter((value) => lowest <= value && value <= greatest)];
  }
}

const powerBelow = (value) => 10 ** Math.floor(Math.log10(value));

// In steps of 1, 2 or 5 times a power of ten.
function evenTicks(least, greatest, most) {
  const shortestStep = (greatest - least) / most;
  const steps = [1, 2, 5, 10].map((factor) => factor * powerBelow(shortestStep));
  const step = steps.find((length) => length >= shortestStep);
  const first = Math.ceil(least / step);
  return Array.from({ length: most }, (_, place) => tidy((first + place) * step));
}

// Every so many powers of ten or, where there is room, their doubles and fivefolds too.
function logTicks(least, greatest, most) {
  const decades = Math.log10(greatest / least);
  const stride = Math.ceil(decades / most);
  const first = Math.floor(Math.log10(least) / stride);
  const factors = 3 * decades <= most ? [1, 2, 5] : [1];
  const exponents = Array.from({ length: most + 2 }, (_, place) => (first + place) * stride);
  return exponents.flatMap((exponent) => factors.map((factor) => Number(`${factor}e${exponent}`)));
}
