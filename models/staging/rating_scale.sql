-- One row for each rating that an agency can give, in capitals.
MODEL (
  name staging.rating_scale,
  kind SEED (path '../../seeds/rating_scale.csv'),
  grain rating,
  columns (rating TEXT, score INT),
  column_descriptions (
    rating = 'The rating.',
    score = 'From 1 (AAA) to 22 (D); NULL for an entry that ends a rating.'
  ),
  audits (is_key(columns := (rating)))
);
