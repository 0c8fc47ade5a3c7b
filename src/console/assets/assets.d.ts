/** The build inlines these as their text, so that Workers has them without a file system. */
declare module '*/console.css' {
  const text: string
  export default text
}

declare module '*/console.js' {
  const text: string
  export default text
}
