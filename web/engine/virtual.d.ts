declare module "virtual:packed-engine" {
  /** The engine, gzipped and in Base64. */
  const packed: string;
  export default packed;
}
