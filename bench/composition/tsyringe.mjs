import 'reflect-metadata';
import { container, inject, injectable, instanceCachingFactory, Lifecycle } from 'tsyringe';
import { IDS, Leaf, Left, parentOf, Right, Root, Service, Session } from './services.mjs';

export function setUp() {
  container.registerSingleton('service', Service);
  container.register('leaf', { useFactory: () => new Leaf() });
  container.register('right', { useFactory: () => new Right() });
  container.register('left', { useFactory: (from) => new Left(from.resolve('leaf')) });
  container.register('root', { useFactory: (from) => new Root(from.resolve('left'), from.resolve('right')) });
  // Only class registrations are scoped and disposed. These two calls are what the decorators compile to.
  inject('service')(Session, undefined, 0);
  injectable()(Session);
  container.register('session', { useClass: Session }, { lifecycle: Lifecycle.ContainerScoped });

  return {
    shared: () => container.resolve('service'),
    graph: () => container.resolve('root'),
    async scope() {
      const child = container.createChildContainer();
      const instance = child.resolve('session');
      await child.dispose();
      return instance;
    },
    build(count) {
      const large = container.createChildContainer();
      for (let index = 0; index < count; index++) {
        const create = (from) => ({
          index,
          parent: index === 0 ? undefined : from.resolve(IDS[parentOf(index)]),
        });
        large.register(IDS[index], { useFactory: instanceCachingFactory(create) });
      }
      let last;
      for (let index = 0; index < count; index++) last = large.resolve(IDS[index]);
      return last;
    },
  };
}
