export default {
  initialize(services, ctx) {
    // Providers come and go while this runs, so each request asks for the current ones.
    ctx.endpoints.get('/welcome/:name', (request, { params, services: scope }) =>
      Promise.all(
        scope.getManyLazy('com.example.greeting').map(async (greeting) => ({
          language: greeting.metadata.language,
          text: await greeting.get().greet(params.name),
        })),
      ),
    );
  },
};
