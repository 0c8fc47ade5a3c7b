import { names } from '../../option-types.ts'

export const conformalOptions = {
  groups: names.optional().describe('Fields whose every group gets the guarantee: group, model'),
  features: names.optional().describe('Numbers that the threshold may follow'),
}
