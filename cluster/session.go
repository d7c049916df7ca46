package cluster

import (
	"context"
	"errors"
	"sync"
	"time"
)

// While data are shared, process 0 leads. In each round it broadcasts a request, every
// process answers for its own share, and the answers are gathered.

// request is the first number of a broadcast.
type request int

const (
	// askEnd carries the result of the solve, and has no answer.
	askEnd request = iota
	// askPresence finds out that every process is alive, and whether one was interrupted.
	askPresence
	askMoments
	askProducts
	askDots
	askCombination
	askScores
	askColumns
)

// answerer adds to a reply what a request asks of this process's share.
type answerer func(kind request, asked, reply *message) error

// session is one process's part in the rounds.
type session struct {
	world  *World
	ctx    context.Context
	answer answerer // may be nil
	reply  message

	// The rest is the leader's. A round, and the use of its replies, holds the turn.
	turn      sync.Mutex
	asked     message
	ended     bool
	interrupt context.CancelCauseFunc
}

// presenceInterval bounds how long an interruption of another process goes unseen.
const presenceInterval = 250 * time.Millisecond

// share runs solve in process 0, and answers its requests in the others.
func (w *World) share(ctx context.Context, answer answerer, solve func(context.Context, *session) error) (err error) {
	s := &session{world: w, ctx: ctx, answer: answer}
	w.sharing = s
	if w.Rank() == 0 {
		err = s.lead(solve)
	} else {
		err = s.follow()
	}
	w.sharing = nil // not deferred: see Close
	return err
}

// Confirm returns once every process has shown that it is alive. A launcher answers a death by
// interrupting the others, and a fit that this cut short must not pass for the job's result. So
// call Confirm before saving one from inside solve. After solve it is called for you.
func (w *World) Confirm() {
	if w.sharing != nil && w.Rank() == 0 {
		w.sharing.checkPresence()
	}
}

func (s *session) follow() error {
	for {
		asked := message{s.world.broadcast(nil)}
		kind := request(asked.number())
		if kind == askEnd {
			return asked.error()
		}
		s.world.gather(s.respond(kind, &asked))
	}
}

// respond returns whether this process was interrupted, its error, and its answer.
func (s *session) respond(kind request, asked *message) []byte {
	begin := func(err error) {
		s.reply.bytes = s.reply.bytes[:0]
		s.reply.putFlag(s.ctx.Err() != nil)
		s.reply.putError(err)
	}
	begin(nil)
	if kind != askPresence {
		if err := s.answer(kind, asked, &s.reply); err != nil {
			begin(err)
		}
	}
	return s.reply.bytes
}

func (s *session) lead(solve func(context.Context, *session) error) error {
	ctx, interrupt := context.WithCancelCause(s.ctx)
	defer interrupt(nil)
	s.interrupt = interrupt
	var watcher sync.WaitGroup
	watcher.Go(func() { s.watch(ctx) })
	err := solve(ctx, s)
	interrupt(nil)
	watcher.Wait()

	s.world.Confirm()
	s.turn.Lock()
	defer s.turn.Unlock()
	var end message
	end.putNumber(int(askEnd))
	end.putError(err)
	s.world.broadcast(end.bytes)
	s.ended = true
	return err
}

// watch keeps in touch while the solver asks for nothing.
func (s *session) watch(ctx context.Context) {
	for {
		rounds := s.world.rounds.Load()
		select {
		case <-ctx.Done():
			return
		case <-time.After(presenceInterval):
		}
		if s.world.rounds.Load() == rounds {
			s.checkPresence()
		}
	}
}

func (s *session) checkPresence() {
	_ = s.round(askPresence, func(*message) {}, func(int, *message) {}) // it asks nothing that can fail
}

// round has ask write a request, and gives the reply of each process to use, in order.
// It goes on when the context has ended, since the solver needs X to finish its best iterate.
func (s *session) round(kind request, ask func(*message), use func(rank int, reply *message)) error {
	s.turn.Lock()
	defer s.turn.Unlock()
	if s.ended {
		return errors.New("the matrix is no longer shared")
	}
	s.asked.bytes = s.asked.bytes[:0]
	s.asked.putNumber(int(kind))
	ask(&s.asked)
	own := message{s.world.broadcast(s.asked.bytes)}
	replies := s.world.gather(s.respond(request(own.number()), &own))
	if kind != askPresence {
		s.world.rounds.Add(1)
	}
	for rank, bytes := range replies {
		reply := message{bytes}
		if reply.flag() && rank > 0 {
			s.interrupt(s.world.blame(rank, errors.New("interrupted")))
		}
		if err := reply.error(); err != nil {
			return s.world.blame(rank, err)
		}
		use(rank, &reply)
	}
	return nil
}
