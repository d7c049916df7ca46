package blas

var backend kernels = goKernels{}
