// Package apitest has only tests. They go through the exported API of every public package.
package apitest
