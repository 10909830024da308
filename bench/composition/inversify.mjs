import { Container } from 'inversify';
import { IDS, Leaf, Left, parentOf, Right, Root, Service, Session } from './services.mjs';

export function setUp({ jit }) {
  const jitless = !jit;
  const container = new Container({ jitless });
  container
    .bind('service')
    .toResolvedValue(() => new Service())
    .inSingletonScope();
  container.bind('leaf').toResolvedValue(() => new Leaf());
  container.bind('right').toResolvedValue(() => new Right());
  container.bind('left').toResolvedValue((leaf) => new Left(leaf), ['leaf']);
  container.bind('root').toResolvedValue((left, right) => new Root(left, right), ['left', 'right']);

  return {
    shared: () => container.get('service'),
    graph: () => container.get('root'),
    // Inversify's scopes are child containers.
    async scope() {
      const child = new Container({ parent: container, jitless });
      child
        .bind('session')
        .toResolvedValue((service) => new Session(service), ['service'])
        .inSingletonScope()
        .onDeactivation((session) => session.dispose());
      const instance = child.get('session');
      await child.unbindAllAsync();
      return instance;
    },
    build(count) {
      const large = new Container({ jitless });
      for (let index = 0; index < count; index++) {
        const imports = index === 0 ? [] : [IDS[parentOf(index)]];
        large
          .bind(IDS[index])
          .toResolvedValue((parent) => ({ index, parent }), imports)
          .inSingletonScope();
      }
      let last;
      for (let index = 0; index < count; index++) last = large.get(IDS[index]);
      return last;
    },
  };
}
