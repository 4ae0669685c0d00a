import { roundUp, type SymmetricStack } from "../layouts.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";

/** Two indices of a stack's matrices. For an odd size, the index of the row of padding is allowed too. */
export type Plane = [p: number, q: number];

/** Checks the stack and the planes, and copies the planes into the team's memory. */
function sharePlanes(call: KernelCall, stack: SymmetricStack, planes: Plane[]): Float64Array {
  call.symmetricStack("stack", stack);
  call.present("planes", planes);
  const lastIndex = roundUp(stack.size, 2) - 1;
  const indices = call.team.float64(2 * planes.length);
  for (let at = 0; at < indices.length; at++) {
    const index = planes[at >> 1][at & 1];
    call.count("each index in planes", index, 0, lastIndex);
    indices[at] = index;
  }
  return indices;
}

/** With d = M_pp - M_qq and o = 2 M_pq: for each plane in turn, the sums of d², o² and d o over all matrices M. */
export function planeSums(team: Team, { stack, planes }: { stack: SymmetricStack; planes: Plane[] }): Float64Array {
  const call = new KernelCall(team, "planeSums");
  return team.scope(() => {
    const indices = sharePlanes(call, stack, planes);
    const sums = team.float64(3 * planes.length);
    call.run(planes.length, 0, [stack.data, stack.stride * 8, indices, sums]);
    return sums.slice();
  });
}

/** Replaces each matrix M by R M R', where R turns each plane by its angle in radians. Each index must be in exactly one plane. */
export function rotatePlanes(
  team: Team,
  { stack, planes, angles }: { stack: SymmetricStack; planes: Plane[]; angles: Float64Array },
): void {
  const call = new KernelCall(team, "rotatePlanes");
  team.scope(() => {
    const indices = sharePlanes(call, stack, planes);
    call.equal("planes.length", planes.length, Math.ceil(stack.size / 2));
    call.array("angles", angles, Float64Array, planes.length);
    const turns = team.float64(2 * planes.length);
    for (let k = 0; k < planes.length; k++) {
      turns[2 * k] = Math.cos(angles[k]);
      turns[2 * k + 1] = Math.sin(angles[k]);
    }
    call.run(planes.length, 0, [stack.data, stack.stride * 8, indices, turns]);
  });
}
