export default {
  initialize(services) {
    services.addSingleton('com.example.greeting', () => ({ greet: async (name) => `Hallo, ${name}!` }));
  },
};
