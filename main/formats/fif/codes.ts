/** The numbers of the FIF dictionary that Unweave uses. */

// prettier-ignore
export const BLOCK = {
  measurement: 100, info: 101, raw: 102, processed: 103, evoked: 104, aspect: 105, subject: 106, digitisation: 107,
  hpiMeasurement: 108, hpiResult: 109, hpiCoil: 110, continuous: 112, channel: 113, triggerList: 115, reference: 118,
  shieldedRaw: 119, shieldedAspect: 120, hpiSubsystem: 121, oldEpochs: 122, oldIca: 123, projectors: 313,
  projector: 314, namedMatrix: 357, badChannels: 359, events: 361, compensations: 370, compensation: 371, epochs: 373,
  ica: 374, crossTalk: 501, sss: 502, fineCalibration: 503, temporalSss: 504, activeShielding: 510, history: 900,
  historyRecord: 901, root: 999, annotations: 3810, metadata: 3811,
} as const;

// prettier-ignore
export const TAG = {
  fileId: 100, directoryPointer: 101, blockId: 103, blockStart: 104, blockEnd: 105, freeList: 106, nothing: 108,
  parentId: 110, creator: 113, role: 115, partNumber: 117, partName: 118, channelCount: 200, samplingRate: 201,
  sampleType: 202, channel: 203, date: 204, comment: 206, averaged: 207, firstSample: 208, lastSample: 209,
  aspectKind: 210, point: 213, lowpass: 219, badNumbers: 220, transform: 222, highpass: 223, sampleCount: 228,
  firstTime: 229, name: 233, pointString: 234, channelName: 258, sssOrder: 266, sssComponents: 269, buffer: 300,
  skipBuffers: 301, epoch: 302, skipSamples: 303, subjectNumber: 400, firstName: 401, middleName: 402, lastName: 403,
  birthDay: 404, sex: 405, subjectId: 410, projectId: 500, triggerChannel: 602, projectorKind: 3411,
  projectorTime: 3412, vectorCount: 3414, vectors: 3415, vectorChannels: 3417, rowNames: 3502, columnNames: 3503,
  rowCount: 3504, columnCount: 3505, frame: 3506, channelNames: 3507, projectorActive: 3560, eventList: 3561,
  spanStart: 3568, spanEnd: 3569, compensationKind: 3580, compensationWeights: 3581, compensationCalibrated: 3582,
  icaParameters: 3601, icaWhitener: 3603, icaPca: 3604, icaVariance: 3605, icaMean: 3606, icaUnmixing: 3607,
  icaExcluded: 3608, icaNotes: 3609, kitSystem: 3612, selection: 3800, dropLog: 3801, rawRate: 3803,
} as const;

// prettier-ignore
export const TYPE = {
  void: 0, short: 2, int: 3, float: 4, double: 5, julian: 6, text: 10, packed16: 16, oldPack: 23, channel: 30, id: 31,
  point: 33, transform: 35,
  /** Added to the type of the entries. */
  matrix: 0x40000000,
} as const;

export const FRAME = { unknown: 0, device: 1, head: 4, ctfHead: 1004 } as const;

// prettier-ignore
export const COIL = {
  none: 0, electrode: 1, pointMagnetometer: 2000, ctfGradiometer: 5001, ctfReferenceMagnetometer: 5002,
  ctfReferenceGradiometer: 5003, ctfOffDiagonalGradiometer: 5004, kitGradiometer: 6001, kitReferenceMagnetometer: 6002,
} as const;

export const ROLE = { previousPart: 1, nextPart: 2 } as const;
export const ASPECT_AVERAGE = 100;
export const TAG_HEADER_BYTES = 16;
