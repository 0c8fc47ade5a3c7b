export { storedCache } from './store/cache.ts'
export {
  activate,
  type CalibrationRecord,
  getCalibration,
  type HistoryEntry,
  listCalibrations,
  listHistory,
  rollBack,
  type SaveOptions,
  saveCalibration,
} from './store/calibrations.ts'
export {
  deleteExample,
  deleteSet,
  getExample,
  listExamples,
  readSet,
  reviseExample,
  streamExamples,
} from './store/examples.ts'
export { type ImportOptions, type ImportResult, importExamples } from './store/import.ts'
export { createKey, type Key, listKeys, revokeKey, updateKey } from './store/keys.ts'
export { migrate } from './store/migrate.ts'
export { openStore, type StoreOptions } from './store/open.ts'
export type { Page, PageQuery } from './store/page.ts'
export { findPolicy, getPolicy, listPolicies, savePolicy } from './store/policies.ts'
export { postgresStore } from './store/postgres.ts'
export { getSet, listSets } from './store/sets.ts'
export type { Store } from './store/store.ts'
export type { StoredExample } from './store/versions.ts'
