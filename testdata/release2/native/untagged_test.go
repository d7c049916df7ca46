// The example needs the build tag openblas. Without it, this file keeps the folder a package.
package native_test
