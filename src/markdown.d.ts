/** The build inlines a Markdown file as its text, so that Workers has it without a file system. */
declare module '*.md' {
  const text: string
  export default text
}
