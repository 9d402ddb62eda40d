import type { Limits } from './limits.js';

/** What a request costs besides its body: its streams, headers and context. */
const REQUEST_OVERHEAD_BYTES = 8 * 1024;

/** What one request holds, until it is answered. */
export interface Claim {
  small: number;
  large: number;
}

/**
 * Decides when to shed load. Bytes are counted as they arrive, not as they are announced, and large bodies
 * have a pool of their own, so neither a stalled upload nor a flood of big ones crowds out ordinary Pods.
 */
export class Capacity {
  private small = 0;
  private large = 0;

  constructor(private readonly limits: Limits) {}

  /** Grows a claim to a body of `bytes`. False if there is no room, and then the claim is as it was. */
  grow(claim: Claim, bytes: number): boolean {
    const { smallBodyBytes, poolBytes } = this.limits;
    const isLarge = bytes > smallBodyBytes;
    const small = isLarge ? 0 : bytes + REQUEST_OVERHEAD_BYTES;
    const large = isLarge ? bytes : 0;
    if (this.small + small - claim.small > poolBytes || this.large + large - claim.large > poolBytes) {
      return false;
    }
    this.resize(claim, small, large);
    return true;
  }

  release(claim: Claim): void {
    this.resize(claim, 0, 0);
  }

  private resize(claim: Claim, small: number, large: number): void {
    this.small += small - claim.small;
    this.large += large - claim.large;
    claim.small = small;
    claim.large = large;
  }
}
