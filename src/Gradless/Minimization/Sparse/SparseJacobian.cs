namespace Gradless;

/// <summary>A Jacobian that stores each variable's column only on the rows of its group.</summary>
internal sealed class SparseJacobian
{
    /// <summary>JᵀJ is summed over this many rows at a time, so that all their columns stay in the cache.</summary>
    private const int ChunkRows = 128;

    private readonly (int[] Rows, int[] Variables)[] blocks;
    private readonly int[] border;
    private readonly int[][] rows;

    /// <param name="terms">The number of residuals.</param>
    /// <param name="dimension">The number of variables.</param>
    /// <param name="grouping">Their groups. Without any, every variable is shared.</param>
    public SparseJacobian(int terms, int dimension, Grouping? grouping)
    {
        int[] all = [.. Enumerable.Range(0, terms)];
        ILookup<int, int> rowsOf = all.ToLookup(i => grouping?.OfRow[i] ?? Grouping.Shared);
        ILookup<int, int> variablesOf = Enumerable.Range(0, dimension).ToLookup(j => grouping?.OfVariable[j] ?? Grouping.Shared);
        (Terms, border) = (terms, [.. variablesOf[Grouping.Shared]]);
        blocks =
        [
            .. from key in rowsOf.Select(each => each.Key).Union(variablesOf.Select(each => each.Key))
               select (rowsOf[key].ToArray(), key == Grouping.Shared ? [] : variablesOf[key].ToArray()),
        ];
        rows = [.. Enumerable.Repeat(all, dimension)];
        Array.ForEach(blocks, block => Array.ForEach(block.Variables, j => rows[j] = block.Rows));
        Columns = Array.ConvertAll(rows, own => new double[own.Length]);
    }

    public int Terms { get; }

    public int Dimension => Columns.Length;

    /// <summary>Each variable's slopes, on its <see cref="RowsOf"/>.</summary>
    public double[][] Columns { get; }

    /// <summary>The rows that a variable may change, in rising order.</summary>
    public int[] RowsOf(int variable) => rows[variable];

    /// <summary>The colouring in which no two variables of a colour can change the same row.</summary>
    public Colouring ExactColouring()
    {
        IEnumerable<int[]> across = blocks
            .SelectMany(block => block.Variables.Select((variable, place) => (variable, place)))
            .GroupBy(each => each.place, each => each.variable)
            .Select(colour => colour.ToArray());
        return new([.. across, .. border.Select(j => (int[])[j])], rows, IsExact: true);
    }

    /// <summary>Replaces a column's slopes on some of its rows. Only a column that has every row may be given a part of them.</summary>
    public void Write(int variable, int[] region, double[] slopes)
    {
        double[] column = Columns[variable];
        for (int k = 0; k < region.Length; k++)
        {
            column[region.Length == column.Length ? k : region[k]] = slopes[k];
        }
    }

    /// <summary>A column's slopes on some of its rows, times a factor.</summary>
    public double[] Read(int variable, int[] region, double factor)
    {
        double[] column = Columns[variable];
        double[] slopes = region.Length == column.Length ? [.. column] : Array.ConvertAll(region, i => column[i]);
        Vectors.Scale(slopes, factor);
        return slopes;
    }

    /// <summary>J·step.</summary>
    public double[] Times(ReadOnlySpan<double> step)
    {
        double[] product = new double[Terms];
        for (int j = 0; j < Dimension; j++)
        {
            (double[] column, int[] own, double factor) = (Columns[j], rows[j], step[j]);
            if (factor != 0 && own.Length == Terms)
            {
                Vectors.AddScaled(product, factor, column);
                continue;
            }

            for (int k = 0; factor != 0 && k < own.Length; k++)
            {
                product[own[k]] += factor * column[k];
            }
        }

        return product;
    }

    /// <summary>Jᵀ·vector.</summary>
    public double[] TransposeTimes(double[] vector) =>
        [.. Columns.Zip(rows, (column, own) => Vectors.Dot(column, own.Length == Terms ? vector : Array.ConvertAll(own, i => vector[i])))];

    /// <summary>JᵀWJ, for a diagonal W.</summary>
    /// <param name="weights">The diagonal of W.</param>
    /// <param name="negligible">
    /// A chunk's part in an entry is left out if it must be below this share of the product of the two columns' lengths.
    /// That skips the rows on which both of two peaks have only their tails.
    /// </param>
    /// <param name="checkpoint">Called often, so that it may end a long calculation by throwing.</param>
    public ArrowMatrix Gram(double[] weights, double negligible = 0, Action? checkpoint = null)
    {
        var gram = new ArrowMatrix(blocks.Select(block => block.Variables), border);
        int widest = border.Length + blocks.Max(block => block.Variables.Length);
        double[] roots = Array.ConvertAll(weights, Math.Sqrt), chunk = new double[widest * ChunkRows], shares = new double[widest];
        double least = negligible > 0 ? roots.Min() : 0;
        double[] lengths = Array.ConvertAll(Columns, column => least * Difference.LengthOf(column));
        foreach ((int[] own, int[] variables) in blocks)
        {
            int[] members = [.. variables, .. border];
            for (int first = 0; first < own.Length; first += ChunkRows)
            {
                checkpoint?.Invoke();
                int count = Math.Min(ChunkRows, own.Length - first);
                for (int a = 0; a < members.Length; a++)
                {
                    Span<double> part = chunk.AsSpan(a * count, count);
                    double[] column = Columns[members[a]];
                    for (int k = 0; k < count; k++)
                    {
                        part[k] = roots[own[first + k]] * column[a < variables.Length ? first + k : own[first + k]];
                    }

                    shares[a] = Math.Sqrt(Vectors.Dot(part, part)) is > 0 and var length ? length / lengths[members[a]] : 0;
                }

                for (int a = 0; a < members.Length; a++)
                {
                    double[] row = gram[members[a]];
                    for (int b = a; b < members.Length; b++)
                    {
                        if (shares[a] * shares[b] > negligible)
                        {
                            row[b - a] += Vectors.Dot(chunk.AsSpan(a * count, count), chunk.AsSpan(b * count, count));
                        }
                    }
                }
            }
        }

        return gram;
    }
}
