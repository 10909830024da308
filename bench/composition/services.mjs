// What every library builds. Each is given its dependencies in the way that is fastest for it.
export class Service {
  name = 'service';
}

export class Leaf {
  name = 'leaf';
}

export class Right {
  name = 'right';
}

export class Left {
  constructor(leaf) {
    this.leaf = leaf;
  }
}

export class Root {
  constructor(left, right) {
    this.left = left;
    this.right = right;
  }
}

export class Session {
  disposed = false;

  constructor(service) {
    this.service = service;
  }

  dispose() {
    this.disposed = true;
  }
}

/** The large graph is a binary tree of shared parts, each importing its parent. */
export const IDS = Array.from({ length: 10_000 }, (_, index) => `part${index}`);
export const parentOf = (index) => (index - 1) >> 1;
