namespace Gradless;

/// <summary>
/// A symmetric matrix whose variables fall into blocks that do not touch each other, and a border that touches all of them.
/// With the border eliminated last, its Cholesky factor has no more entries than it has. A dense matrix is all border.
/// </summary>
/// <remarks>
/// A row holds its diagonal entry, the rest of its block, and then the border. So the row of any variable in it
/// lines up with its tail from that variable on, and elimination is a sum of whole spans.
/// </remarks>
internal sealed class ArrowMatrix
{
    private readonly ArraySegment<int>[] columns;
    private readonly double[][] rows;

    /// <summary>A matrix of zeros.</summary>
    public ArrowMatrix(IEnumerable<int[]> blocks, int[] border)
    {
        Order = [.. blocks.SelectMany(block => block), .. border];
        columns = new ArraySegment<int>[Order.Length];
        foreach (int[] block in blocks.Append(border))
        {
            int[] members = block == border ? border : [.. block, .. border];
            for (int place = 0; place < block.Length; place++)
            {
                columns[block[place]] = new(members, place, members.Length - place);
            }
        }

        rows = Array.ConvertAll(columns, each => new double[each.Count]);
    }

    private ArrowMatrix(ArrowMatrix shape, Converter<double[], double[]> row) =>
        (Order, columns, rows) = (shape.Order, shape.columns, Array.ConvertAll(shape.rows, row));

    /// <summary>The variables, in the order of elimination.</summary>
    public int[] Order { get; }

    public double[] this[int variable] => rows[variable];

    /// <summary>The variable of each entry of a row.</summary>
    public ReadOnlySpan<int> ColumnsOf(int variable) => columns[variable];

    public ArrowMatrix Copy() => new(this, row => [.. row]);

    public ArrowMatrix Zeros() => new(this, row => new double[row.Length]);

    public double[] Times(ReadOnlySpan<double> vector)
    {
        double[] product = new double[rows.Length];
        for (int j = 0; j < rows.Length; j++)
        {
            ReadOnlySpan<int> others = columns[j];
            product[j] += rows[j][0] * vector[j];
            for (int p = 1; p < others.Length; p++)
            {
                product[j] += rows[j][p] * vector[others[p]];
                product[others[p]] += rows[j][p] * vector[j];
            }
        }

        return product;
    }

    /// <summary>The trace of its product with a matrix of the same shape.</summary>
    public double TraceWith(ArrowMatrix other) => rows.Zip(other.rows, (a, b) => (2 * Vectors.Dot(a, b)) - (a[0] * b[0])).Sum();
}
