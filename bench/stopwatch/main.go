// Stopwatch times the settings that bench sends it: a line of JSON in, a line out. bench
// copies this folder into earlier releases and builds it there, so it uses only what every
// release has.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"log"
	"os"
	"runtime"
	"time"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/trial"
	"github.com/sqrtreg/sqrtreg/internal/synth"
)

func main() {
	log.SetFlags(0)
	if err := serve(json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)); !errors.Is(err, io.EOF) {
		log.Fatal("stopwatch: ", err)
	}
}

func serve(requests *json.Decoder, answers *json.Encoder) error {
	var drawn trial.Design
	var data *synth.Instance
	for {
		var s trial.Setting
		err := requests.Decode(&s)
		if err == nil && s.Design != drawn {
			drawn = s.Design
			data, err = s.Draw()
		}
		if err != nil {
			return err
		}
		took, err := measure(s, data)
		if err != nil {
			return err
		}
		if err := answers.Encode(took); err != nil {
			return err
		}
	}
}

func measure(s trial.Setting, data *synth.Instance) (trial.Time, error) {
	opts, err := s.Options()
	if err != nil {
		return trial.Time{}, err
	}
	runtime.GC()
	began, used := time.Now(), processorTime()
	if s.Lambda == 0 {
		_, err = sqrtreg.CrossValidate(context.Background(), data.X, data.Y, opts)
	} else {
		_, err = sqrtreg.Fit(context.Background(), data.X, data.Y, opts)
	}
	took := trial.Time{Seconds: time.Since(began).Seconds(), Stopped: errors.Is(err, sqrtreg.ErrStopped)}
	if s.Serial {
		took.Seconds = (processorTime() - used).Seconds()
	}
	if took.Stopped {
		return took, nil
	}
	return took, err
}
