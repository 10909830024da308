import { statfsSync } from 'node:fs';

export interface DiskSpace {
  totalBytes: number;
  /** What an ordinary user can still write. */
  freeBytes: number;
  usedPercent: number;
}

/** The file system that holds `folder`, or nothing if it does not tell its size. */
export function diskSpaceAt(folder: string): DiskSpace | undefined {
  try {
    const { bsize, blocks, bfree, bavail } = statfsSync(folder);
    const used = blocks - bfree;
    if (used + bavail === 0) return undefined;
    return {
      totalBytes: blocks * bsize,
      freeBytes: bavail * bsize,
      // As `df` counts: blocks reserved for root are left out, so 100 is where writes begin to fail.
      usedPercent: (used / (used + bavail)) * 100,
    };
  } catch {
    return undefined;
  }
}
