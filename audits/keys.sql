-- The columns name each row once, and none of them is NULL.
AUDIT (name is_key);

SELECT @EACH(@columns, part -> part)
FROM @this_model
GROUP BY @EACH(@columns, part -> part)
HAVING COUNT(*) > 1 OR @REDUCE(@EACH(@columns, part -> part IS NULL), (a, b) -> a OR b);

-- The criterion is true for every row. Unlike SQLMesh's `forall`, this fails on NULL.
AUDIT (name holds);

SELECT *
FROM @this_model
WHERE NOT COALESCE(@criterion, FALSE);
