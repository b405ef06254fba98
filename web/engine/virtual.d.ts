declare module "virtual:packed-engine" {
  /** The engine, packed with LZMA and in Base64. */
  const packed: string;
  export default packed;
}
