// JavaScript's Math, for the rare arguments that the SIMD kernels pass over.
export declare function pow(x: f64, y: f64): f64;
export declare function log(x: f64): f64;
export declare function sin(x: f64): f64;
export declare function cos(x: f64): f64;
