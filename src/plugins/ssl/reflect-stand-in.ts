// @peculiar/x509 keeps its algorithms in tsyringe, which refuses to load without `Reflect.getMetadata`. It registers
// only classes without constructor arguments, so there is no metadata to keep, and no need for a whole polyfill.
const none = () => undefined;
if (!('getMetadata' in Reflect)) Object.assign(Reflect, { getMetadata: none, getOwnMetadata: none });
