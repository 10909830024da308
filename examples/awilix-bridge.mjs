// Services that already live in Awilix and composed parts, each using the other.
import { asFunction, asValue, createContainer } from 'awilix';
import { Container, contract, externalPart, ListCatalog, part } from 'webdev-console/composition';

const Mailer = contract('shop.mailer');
const Billing = contract('shop.billing');

const awilix = createContainer().register({
  sender: asValue('billing@example.test'),
  mailer: asFunction(({ sender }) => ({ send: (text) => `${text}, sent from ${sender}` })).singleton(),
  checkout: asFunction(({ billing }) => ({ finish: (customer) => billing.invoice(customer) })),
});

// Awilix to composition: a provider. An external part is never disposed here, so Awilix keeps its lifetimes.
const fromAwilix = new ListCatalog(
  [externalPart('mailer', () => awilix.resolve('mailer')).exports(Mailer)],
  'Awilix',
);

const billing = part('Billing', {
  imports: { mailer: Mailer },
  create: ({ mailer }) => ({ invoice: (customer) => mailer.send(`Invoice for ${customer}`) }),
}).exports(Billing);
const container = new Container([billing], { providers: [fromAwilix] });

// Composition to Awilix: a transient registration, which asks again each time and so follows recomposition.
awilix.register({ billing: asFunction(() => container.get(Billing)) });

console.log(awilix.resolve('checkout').finish('Ada'));
await container.dispose();
