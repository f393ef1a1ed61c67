namespace Gradless;

/// <summary>
/// A = UᵀU for a positive semidefinite <see cref="ArrowMatrix"/>, without the variables that are held or that depend on earlier ones.
/// Those have zeros in every solution. Its time and memory are linear in the number of blocks.
/// </summary>
internal sealed class ArrowCholesky
{
    /// <summary>
    /// Elimination leaves rounding errors of about 1e-15 of a diagonal entry. A pivot below this share has under 3 digits.
    /// </summary>
    private const double LeastPivot = 1e-12;

    private readonly ArrowMatrix upper;
    private readonly Action? checkpoint;

    /// <param name="matrix">A.</param>
    /// <param name="held">The variables to leave out.</param>
    /// <param name="shifts">What to add to each diagonal entry, if anything.</param>
    /// <param name="checkpoint">Called for each row, so that it may end a long calculation by throwing.</param>
    public ArrowCholesky(ArrowMatrix matrix, bool[] held, double[]? shifts = null, Action? checkpoint = null)
    {
        (upper, this.checkpoint) = (matrix.Copy(), checkpoint);
        foreach (int j in upper.Order)
        {
            checkpoint?.Invoke();
            double[] row = upper[j];
            ReadOnlySpan<int> columns = upper.ColumnsOf(j);
            row[0] += shifts?[j] ?? 0;
            if (held[j] || !(row[0] > LeastPivot * matrix[j][0] && double.IsFinite(row[0])))
            {
                Array.Clear(row);
                continue;
            }

            Vectors.Scale(row, 1 / Math.Sqrt(row[0]));
            for (int p = 1; p < row.Length; p++)
            {
                if (row[p] != 0)
                {
                    Vectors.AddScaled(upper[columns[p]], -row[p], row.AsSpan(p));
                }
            }
        }
    }

    public bool Includes(int variable) => upper[variable][0] > 0;

    /// <summary>U⁻ᵀb, whose squared length is bᵀA⁻¹b.</summary>
    public double[] SolveLower(ReadOnlySpan<double> side)
    {
        double[] x = [.. side];
        foreach (int j in upper.Order)
        {
            double[] row = upper[j];
            ReadOnlySpan<int> columns = upper.ColumnsOf(j);
            double value = x[j] = row[0] > 0 ? x[j] / row[0] : 0;
            for (int p = 1; value != 0 && p < row.Length; p++)
            {
                x[columns[p]] -= row[p] * value;
            }
        }

        return x;
    }

    /// <summary>A⁻¹b.</summary>
    public double[] Solve(ReadOnlySpan<double> side)
    {
        double[] x = SolveLower(side);
        for (int place = x.Length - 1; place >= 0; place--)
        {
            int j = upper.Order[place];
            double[] row = upper[j];
            ReadOnlySpan<int> columns = upper.ColumnsOf(j);
            double sum = x[j];
            for (int p = 1; p < row.Length; p++)
            {
                sum -= row[p] * x[columns[p]];
            }

            x[j] = row[0] > 0 ? sum / row[0] : 0;
        }

        return x;
    }

    /// <summary>
    /// The entries of C = A⁻¹ that lie where A has entries. UC = U⁻ᵀ is lower triangular, which gives each row of C
    /// from the rows after it (Takahashi, Fagan and Chen, 1973).
    /// </summary>
    public ArrowMatrix SelectedInverse()
    {
        ArrowMatrix inverse = upper.Zeros();
        foreach (int j in upper.Order.Where(Includes).Reverse())
        {
            checkpoint?.Invoke();
            (double[] row, double[] own) = (upper[j], inverse[j]);
            ReadOnlySpan<int> columns = upper.ColumnsOf(j);
            for (int p = 1; p < row.Length; p++)
            {
                double[] later = inverse[columns[p]];
                own[p] += Vectors.Dot(later, row.AsSpan(p));
                Vectors.AddScaled(own.AsSpan(p + 1), row[p], later.AsSpan(1));
            }

            Vectors.Scale(own, -1 / row[0]);
            own[0] = ((1 / row[0]) - Vectors.Dot(own.AsSpan(1), row.AsSpan(1))) / row[0];
        }

        return inverse;
    }

    /// <summary>The diagonal of A⁻¹.</summary>
    public double[] InverseDiagonal()
    {
        ArrowMatrix inverse = SelectedInverse();
        return [.. Enumerable.Range(0, upper.Order.Length).Select(j => inverse[j][0])];
    }
}
