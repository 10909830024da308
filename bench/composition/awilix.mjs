import { asFunction, createContainer } from 'awilix';
import { IDS, Leaf, Left, parentOf, Right, Root, Service, Session } from './services.mjs';

export function setUp() {
  const container = createContainer().register({
    service: asFunction(() => new Service()).singleton(),
    leaf: asFunction(() => new Leaf()),
    right: asFunction(() => new Right()),
    left: asFunction(({ leaf }) => new Left(leaf)),
    root: asFunction(({ left, right }) => new Root(left, right)),
    session: asFunction(({ service }) => new Session(service))
      .scoped()
      .disposer((session) => session.dispose()),
  });

  return {
    shared: () => container.resolve('service'),
    graph: () => container.resolve('root'),
    async scope() {
      const scope = container.createScope();
      const instance = scope.resolve('session');
      await scope.dispose();
      return instance;
    },
    build(count) {
      const large = createContainer();
      for (let index = 0; index < count; index++) {
        const create = (cradle) => ({
          index,
          parent: index === 0 ? undefined : cradle[IDS[parentOf(index)]],
        });
        large.register(IDS[index], asFunction(create, { lifetime: 'SINGLETON' }));
      }
      let last;
      for (let index = 0; index < count; index++) last = large.resolve(IDS[index]);
      return last;
    },
  };
}
