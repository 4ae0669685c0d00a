/**
 * A fast Fourier transform in place, of a size that is a power of two. Calling it with the real and imaginary parts
 * swapped gives the inverse, times `size`.
 */
function createFourier(size: number): (real: Float64Array, imaginary: Float64Array) => void {
  const cosines = Float64Array.from({ length: size / 2 }, (_, k) => Math.cos((2 * Math.PI * k) / size));
  const sines = Float64Array.from({ length: size / 2 }, (_, k) => -Math.sin((2 * Math.PI * k) / size));
  const reversed = new Uint32Array(size);
  for (let i = 1; i < size; i++) reversed[i] = (reversed[i >> 1] >> 1) | (i & 1 ? size >> 1 : 0);

  return (real, imaginary) => {
    for (let i = 0; i < size; i++) {
      const j = reversed[i];
      if (j <= i) continue;
      const re = real[i];
      const im = imaginary[i];
      real[i] = real[j];
      imaginary[i] = imaginary[j];
      real[j] = re;
      imaginary[j] = im;
    }
    for (let half = 1, stride = size >> 1; half < size; half <<= 1, stride >>= 1) {
      for (let first = 0; first < size; first += 2 * half) {
        for (let a = first, b = first + half, k = 0; a < first + half; a++, b++, k += stride) {
          const re = real[b] * cosines[k] - imaginary[b] * sines[k];
          const im = real[b] * sines[k] + imaginary[b] * cosines[k];
          real[b] = real[a] - re;
          imaginary[b] = imaginary[a] - im;
          real[a] += re;
          imaginary[a] += im;
        }
      }
    }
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
  const half = size / 2;
  const transform = createFourier(half);
  const cosines = Float64Array.from({ length: half + 1 }, (_, k) => Math.cos((Math.PI * k) / half));
  const sines = cosines.map((_, k) => -Math.sin((Math.PI * k) / half));
  const [even, odd] = [new Float64Array(half), new Float64Array(half)];
  const [real, imaginary, power] = [0, 1, 2].map(() => new Float64Array(half + 1));
  const output = new Float64Array(size);

  function analyse(samples: Float64Array): Float64Array {
    for (let t = 0; t < half; t++) {
      even[t] = samples[2 * t];
      odd[t] = samples[2 * t + 1];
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
      even[k] = gains[k] * real[k] + gains[mirror] * real[mirror] - cosines[k] * im + sines[k] * re;
      odd[k] = gains[k] * imaginary[k] - gains[mirror] * imaginary[mirror] + cosines[k] * re + sines[k] * im;
    }
    transform(odd, even);
    for (let t = 0; t < half; t++) {
      output[2 * t] = even[t] / size;
      output[2 * t + 1] = odd[t] / size;
    }
    return output;
  }

  return { analyse, synthesise };
}
