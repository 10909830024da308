export default {
  initialize(services, ctx) {
    ctx.endpoints.get('/', () => ({ hello: 'world' }));
  },
};
