package places

import "context"

// Visit reads again, in order, only those pages whose numbers are wanted.
func (s *Store) Visit(ctx context.Context, isWanted func(number int) bool, visit func(*Page)) error {
	var page Page
	for number, kept := range s.snapshot() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !isWanted(number) {
			continue
		}
		if err := s.open(&page, kept); err != nil {
			return err
		}
		page.Number = number
		visit(&page)
	}
	return nil
}
