// The keys for labelling. Every page works without this script.

const form = document.querySelector('#labels')
const claims = [...document.querySelectorAll('.claim')]
const source = document.querySelector('.source')
/** What each labelling replaced, latest last. */
const history = []
let current = 0

const chosenIn = (claim) => claim.querySelector('input:checked')
const firstUnlabelled = () => claims.findIndex((claim) => !chosenIn(claim))

function moveTo(index) {
  current = Math.max(0, Math.min(claims.length - 1, index))
  for (const [at, claim] of claims.entries()) claim.classList.toggle('current', at === current)
  for (const mark of [...source.querySelectorAll('mark')].reverse()) {
    const isEvidence = mark.dataset.claims.split(' ').includes(claims[current].dataset.index)
    mark.classList.toggle('current', isEvidence)
    if (isEvidence) source.scrollTop = mark.offsetTop - source.clientHeight / 3
  }
}

/** Focus follows the keys, so that a screen reader reads out each claim in turn. */
function goTo(index) {
  moveTo(index)
  claims[current].focus()
}

/** Unsaved labels are kept in the browser, so that closing it loses none. They hold no text. */
const DRAFT = 'claimgate-draft'
const draftName = () => `${form.elements.audit.value}: ${form.elements.asked.value}`

function noteChange() {
  const values = claims.map((claim) => chosenIn(claim)?.value)
  localStorage.setItem(DRAFT, JSON.stringify({ name: draftName(), values }))
  const rest = values.includes('false') ? 'The rest are true' : 'All true'
  document.querySelector('#all-true span').textContent = rest
}

function restoreDraft() {
  const { name, values } = JSON.parse(localStorage.getItem(DRAFT) ?? '{}')
  if (name !== draftName()) return
  for (const [index, value] of values.entries()) {
    if (value) claims[index].querySelector(`input[value="${value}"]`).checked = true
  }
  noteChange()
}

function label(value) {
  history.push({ index: current, before: chosenIn(claims[current]) })
  claims[current].querySelector(`input[value="${value}"]`).checked = true
  noteChange()
  const later = claims.findIndex((claim, at) => at > current && !chosenIn(claim))
  const next = later < 0 ? firstUnlabelled() : later
  if (next < 0) document.querySelector('#save').focus()
  else goTo(next)
}

function undo() {
  const last = history.pop()
  if (!last) return document.querySelector('#undo')?.requestSubmit()
  for (const input of claims[last.index].querySelectorAll('input')) {
    input.checked = input === last.before
  }
  noteChange()
  goTo(last.index)
}

function save() {
  if (firstUnlabelled() < 0) form.requestSubmit()
  else goTo(firstUnlabelled())
}

const KEYS = {
  u: undo,
  ...(form && {
    t: () => label(true),
    f: () => label(false),
    a: () => form.requestSubmit(document.querySelector('#all-true')),
    s: () => document.querySelector('#skip')?.requestSubmit(),
    arrowdown: () => goTo(current + 1),
    arrowup: () => goTo(current - 1),
    enter: save,
  }),
}

/** A control keeps the keys that mean something to it. */
function isTaken({ target, key }) {
  if (target.matches('select, textarea, input:not([type="radio"])')) return true
  if (key === 'Enter') return target.matches('a, button, summary')
  return key.startsWith('Arrow') && target === source
}

document.addEventListener('keydown', (event) => {
  const act = KEYS[event.key?.toLowerCase()]
  if (!act || event.ctrlKey || event.metaKey || event.altKey || isTaken(event)) return
  event.preventDefault()
  // A key that is held down must not label a whole answer unread.
  if (!event.repeat || event.key.startsWith('Arrow')) act()
})

for (const [index, claim] of claims.entries()) {
  claim.tabIndex = -1
  claim.addEventListener('focusin', () => moveTo(index))
  for (const choice of claim.querySelectorAll('label')) {
    choice.addEventListener('pointerdown', () => history.push({ index, before: chosenIn(claim) }))
  }
}
if (form) {
  restoreDraft()
  form.addEventListener('change', noteChange)
  form.addEventListener('submit', () => localStorage.removeItem(DRAFT))
  moveTo(Math.max(0, firstUnlabelled()))
  claims[current].scrollIntoView({ block: 'nearest' })
}
