namespace Gradless;

/// <summary>A dense matrix, stored by rows. It keeps its storage when it is resized, so a loop allocates nothing.</summary>
internal sealed class Matrix
{
    private double[] entries = [];

    public Matrix(int rows = 0, int columns = 0) => Reset(rows, columns);

    public int RowCount { get; private set; }

    public int ColumnCount { get; private set; }

    public Span<double> Entries => entries.AsSpan(0, RowCount * ColumnCount);

    public Span<double> this[int row] => entries.AsSpan(row * ColumnCount, ColumnCount);

    public ref double this[int row, int column] => ref entries[(row * ColumnCount) + column];

    public Block All => Part(.., ..);

    public Block Part(Range rows, Range columns) => new(this, rows, columns);

    /// <summary>Makes it a matrix of zeros.</summary>
    public Matrix Reset(int rows, int columns)
    {
        (RowCount, ColumnCount) = (rows, columns);
        if (entries.Length < checked(rows * columns))
        {
            entries = new double[Math.Max(rows * columns, entries.Length + (entries.Length / 2))];
        }
        else
        {
            Entries.Clear();
        }

        return this;
    }

    /// <summary>Appends a row of zeros.</summary>
    public Span<double> AddRow()
    {
        if (entries.Length < checked(++RowCount * ColumnCount))
        {
            Array.Resize(ref entries, Math.Max(RowCount * ColumnCount, 2 * entries.Length));
        }

        Span<double> row = this[RowCount - 1];
        row.Clear();
        return row;
    }

    /// <summary>target += Σₖ factorsₖ · (row <paramref name="firstRow"/> + k, from <paramref name="firstColumn"/> on).</summary>
    public void AddRowsTo(Span<double> target, ReadOnlySpan<double> factors, int firstRow = 0, int firstColumn = 0)
    {
        if (!factors.IsEmpty)
        {
            Rows.AddCombination(target, factors, entries.AsSpan((firstRow * ColumnCount) + firstColumn), ColumnCount);
        }
    }

    /// <summary>Σₖ factorsₖ · (row k).</summary>
    public double[] Combination(ReadOnlySpan<double> factors)
    {
        double[] sum = new double[ColumnCount];
        AddRowsTo(sum, factors);
        return sum;
    }

    /// <summary>product = this · vector.</summary>
    public void Multiply(ReadOnlySpan<double> vector, Span<double> product) =>
        Rows.Multiply(Entries, ColumnCount, vector, product[..RowCount]);

    /// <summary>Adds the upper triangle of left · right, and a few entries below it.</summary>
    public void AddUpperProduct(Matrix left, Matrix right)
    {
        const int Height = 4 * Block.TileHeight;
        for (int i = 0; i < RowCount; i += Height)
        {
            Range rows = i..Math.Min(i + Height, RowCount);
            Part(rows, i..).AddProduct(left.Part(rows, ..), right.Part(.., i..));
        }
    }

    /// <summary>Makes it the transpose of another matrix.</summary>
    public void Transpose(Matrix other)
    {
        Reset(other.ColumnCount, other.RowCount);
        for (int row = 0; row < RowCount; row++)
        {
            Span<double> to = this[row];
            for (int column = 0; column < to.Length; column++)
            {
                to[column] = other[column, row];
            }
        }
    }

    public void CopyFrom(Matrix other) => other.Entries.CopyTo(Reset(other.RowCount, other.ColumnCount).Entries);
}
