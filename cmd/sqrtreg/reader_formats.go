package main

// The command reads every format.
import (
	_ "github.com/sqrtreg/sqrtreg/dataset/excel"
	_ "github.com/sqrtreg/sqrtreg/dataset/npz"
	_ "github.com/sqrtreg/sqrtreg/dataset/parquet"
)
