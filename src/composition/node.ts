export { DirectoryCatalog, type DirectoryReport } from './catalogs/directory-catalog.ts';
