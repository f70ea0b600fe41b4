package places

// LatestLoader returns a function that gives the stored bytes of the latest page again, in buffer if they must be read.
func (s *Store) LatestLoader() func(buffer *[]byte) ([]byte, error) {
	pages := s.snapshot()
	latest := pages[len(pages)-1]
	return func(buffer *[]byte) ([]byte, error) { return s.load(latest, buffer) }
}
