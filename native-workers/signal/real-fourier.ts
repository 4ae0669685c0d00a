/** Joins each four neighbouring transforms of `length` points into one: two radix-2 steps in one pass. */
function joinFours(
  real: Float64Array,
  imaginary: Float64Array,
  cosines: Float64Array,
  sines: Float64Array,
  length: number,
): void {
  const size = real.length | 0;
  const stride = (size / (4 * length)) | 0;
  for (let k = 0; k < length; k++) {
    const innerCos = cosines[2 * k * stride];
    const innerSin = sines[2 * k * stride];
    const outerCos = cosines[k * stride];
    const outerSin = sines[k * stride];
    for (let a = k; a < size; a += 4 * length) {
      const b = a + length;
      const c = b + length;
      const d = c + length;
      const bRe = real[b] * innerCos - imaginary[b] * innerSin;
      const bIm = real[b] * innerSin + imaginary[b] * innerCos;
      const dRe = real[d] * innerCos - imaginary[d] * innerSin;
      const dIm = real[d] * innerSin + imaginary[d] * innerCos;
      const sumRe = real[a] + bRe;
      const sumIm = imaginary[a] + bIm;
      const restRe = real[a] - bRe;
      const restIm = imaginary[a] - bIm;
      const lateSumRe = real[c] + dRe;
      const lateSumIm = imaginary[c] + dIm;
      const lateRestRe = real[c] - dRe;
      const lateRestIm = imaginary[c] - dIm;
      const evenRe = lateSumRe * outerCos - lateSumIm * outerSin;
      const evenIm = lateSumRe * outerSin + lateSumIm * outerCos;
      // The odd outputs turn a quarter further.
      const oddRe = lateRestRe * outerSin + lateRestIm * outerCos;
      const oddIm = lateRestIm * outerSin - lateRestRe * outerCos;
      real[a] = sumRe + evenRe;
      imaginary[a] = sumIm + evenIm;
      real[c] = sumRe - evenRe;
      imaginary[c] = sumIm - evenIm;
      real[b] = restRe + oddRe;
      imaginary[b] = restIm + oddIm;
      real[d] = restRe - oddRe;
      imaginary[d] = restIm - oddIm;
    }
  }
}

/**
 * A fast Fourier transform in place, of a size that is a power of two. Each input lies at its index with the bits
 * reversed. Calling it with the real and imaginary parts swapped gives the inverse, times `size`.
 */
function createFourier(size: number): (real: Float64Array, imaginary: Float64Array) => void {
  const cosines = Float64Array.from({ length: size / 2 }, (_, k) => Math.cos((2 * Math.PI * k) / size));
  const sines = Float64Array.from({ length: size / 2 }, (_, k) => -Math.sin((2 * Math.PI * k) / size));

  return (real, imaginary) => {
    let half = 1;
    if (Math.log2(size) % 2 === 1) {
      for (let a = 0; a < size; a += 2) {
        const re = real[a + 1];
        const im = imaginary[a + 1];
        real[a + 1] = real[a] - re;
        imaginary[a + 1] = imaginary[a] - im;
        real[a] += re;
        imaginary[a] += im;
      }
      half = 2;
    }
    for (; half < size; half *= 4) joinFours(real, imaginary, cosines, sines, half);
  };
}

/** Filters real signals of one size in the frequency domain. */
export interface RealFourier {
  /** Transforms a signal, and returns its power from 0 Hz to half the sampling rate. */
  analyse(samples: Float64Array): Float64Array;
  /** The signal that was analysed last, with each of its coefficients times a gain. */
  synthesise(gains: Float64Array): Float64Array;
}

/**
 * Even and odd samples go through one transform of half the size, as its real and imaginary parts. The arrays that are
 * returned are overwritten by the next call.
 * @param size a power of two, at least 4
 */
export function createRealFourier(size: number): RealFourier {
  const half = size >> 1;
  const transform = createFourier(half);
  const reversed = new Int32Array(half);
  for (let i = 1; i < half; i++) reversed[i] = (reversed[i >> 1] >> 1) | (i & 1 ? half >> 1 : 0);
  const cosines = Float64Array.from({ length: half + 1 }, (_, k) => Math.cos((Math.PI * k) / half));
  const sines = cosines.map((_, k) => -Math.sin((Math.PI * k) / half));
  const [even, odd] = [new Float64Array(half), new Float64Array(half)];
  const [real, imaginary, power] = [0, 1, 2].map(() => new Float64Array(half + 1));
  const output = new Float64Array(size);

  function analyse(samples: Float64Array): Float64Array {
    for (let t = 0; t < half; t++) {
      even[reversed[t]] = samples[2 * t];
      odd[reversed[t]] = samples[2 * t + 1];
    }
    transform(even, odd);
    for (let k = 0; k <= half; k++) {
      const own = k & (half - 1);
      const mirror = (half - k) & (half - 1);
      const re = odd[own] + odd[mirror];
      const im = even[mirror] - even[own];
      real[k] = (even[own] + even[mirror] + cosines[k] * re - sines[k] * im) / 2;
      imaginary[k] = (odd[own] - odd[mirror] + cosines[k] * im + sines[k] * re) / 2;
      power[k] = real[k] * real[k] + imaginary[k] * imaginary[k];
    }
    return power;
  }

  function synthesise(gains: Float64Array): Float64Array {
    for (let k = 0, mirror = half; k < half; k++, mirror--) {
      const re = gains[k] * real[k] - gains[mirror] * real[mirror];
      const im = gains[k] * imaginary[k] + gains[mirror] * imaginary[mirror];
      const at = reversed[k];
      even[at] = gains[k] * real[k] + gains[mirror] * real[mirror] - cosines[k] * im + sines[k] * re;
      odd[at] = gains[k] * imaginary[k] - gains[mirror] * imaginary[mirror] + cosines[k] * re + sines[k] * im;
    }
    transform(odd, even);
    const scale = 1 / size;
    for (let t = 0; t < half; t++) {
      output[2 * t] = even[t] * scale;
      output[2 * t + 1] = odd[t] * scale;
    }
    return output;
  }

  return { analyse, synthesise };
}
