// Every export is a task of the thread team: (task number, this thread's scratch memory, ...arguments).
// Kernels allocate nothing and keep no state, because all threads run them over one memory.
// They check nothing either: each is called through a typed function in ../kernels, which does.
export { convolve, filterGains, powerSpectrum } from "./fourier";
export { scoreMoments } from "./score-moments";
export { addPartials, multiplyColumns, sampleMoments, storeSamples, transformSamples } from "./samples";
export { weighWindows } from "./resample";
export { cubeMoments, multiplySquares, oneUnitMoments } from "./fastica";
export { fourthMoments } from "./fourth-moments";
export { planeSums, rotatePlanes } from "./jacobi";
export { addCospectra, windowCoefficients } from "./cospectra";
export { phamSums } from "./pham";
export { invertStack, multiplyStacks } from "./stacks";
export { shortTimeTransform } from "./stft";
export { filterBands } from "./band-filter";
export { addLagProducts } from "./lag-products";
export { outerProducts, sparsenessMoments, tabulateWindow } from "./fourier-ica";
export { circularScoreMoments, crossTables, powerMoments } from "./complex-infomax";
export { coarseMoments, packSamples } from "./coarse-moments";
export { passShiftedTrials } from "./shifted-trials";
export { clearBytes, flagMissing } from "./blocks";
