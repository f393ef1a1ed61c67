namespace Gradless;

/// <summary>
/// The columns of a square matrix Z, as a frame's directions. Every change to them also rewrites
/// the slopes and the steps that are expressed in them, so those keep their meaning.
/// </summary>
/// <param name="site">The frame's centre.</param>
/// <param name="slopes">Arrays of slopes along the columns, which change as the columns do.</param>
/// <param name="steps">Arrays of shares of the columns, which change the inverse way.</param>
internal sealed class Columns(Site site, double[][] slopes, double[][] steps) : Directions
{
    private readonly int n = site.Dimension;
    private readonly double[] entries = new double[site.Dimension * site.Dimension];
    private readonly double[] shares = new double[site.Dimension], pull = new double[site.Dimension], move = new double[site.Dimension];
    private double[]? saved;

    public Span<double> this[int j] => entries.AsSpan(j * n, n);

    public ref double this[int i, int j] => ref entries[(j * n) + i];

    public override void Write(int j, double offset, Span<double> point) => site.WriteMoved(point, offset, this[j]);

    public override void Combine(ReadOnlySpan<double> shares, Span<double> sum)
    {
        sum.Clear();
        for (int j = 0; j < n; j++)
        {
            Vectors.AddScaled(sum, shares[j], this[j]);
        }
    }

    public override double Reach(int j, ReadOnlySpan<double> weights) => Vectors.MaxWeighted(this[j], weights);

    public override double Room(int j, double sign) => site.Room(this[j], sign);

    public void Save() => entries.CopyTo(saved ??= new double[entries.Length], 0);

    public void Restore() => saved?.CopyTo(entries, 0);

    public void SetToAxes(ReadOnlySpan<double> lengths)
    {
        Array.Clear(entries);
        for (int j = 0; j < n; j++)
        {
            this[j, j] = lengths[j];
        }
    }

    public void Scale(int j, double factor)
    {
        Vectors.Scale(this[j], factor);
        foreach (double[] slope in slopes)
        {
            slope[j] *= factor;
        }

        double inverse = 1 / factor;
        foreach (double[] step in steps)
        {
            step[j] *= inverse;
        }
    }

    public void ScaleAll(double factor)
    {
        Vectors.Scale(entries, factor);
        foreach (double[] slope in slopes)
        {
            Vectors.Scale(slope, factor);
        }

        foreach (double[] step in steps)
        {
            Vectors.Scale(step, 1 / factor);
        }
    }

    /// <summary>Turns two columns in their plane, which leaves ZZᵀ as it is.</summary>
    public void Rotate(int j, int k, Rotation rotation)
    {
        rotation.Apply(this[j], this[k]);
        foreach (double[] slope in slopes)
        {
            rotation.Apply(ref slope[j], ref slope[k]);
        }

        foreach (double[] step in steps)
        {
            rotation.Apply(ref step[j], ref step[k]);
        }
    }

    /// <summary>Adds a multiple of column <paramref name="k"/> to column <paramref name="j"/>.</summary>
    public void Shear(int j, int k, double share)
    {
        Vectors.AddScaled(this[j], share, this[k]);
        foreach (double[] slope in slopes)
        {
            slope[j] += share * slope[k];
        }

        foreach (double[] step in steps)
        {
            step[k] -= share * step[j];
        }
    }

    /// <summary>
    /// The BFGS update in product form, Z ← Z(I − svᵀ) with v = y/sᵀy − s/√(sᵀy·sᵀs),
    /// after which ZZᵀ maps the change y in the slopes to the step s.
    /// </summary>
    public void Fit(ReadOnlySpan<double> s, ReadOnlySpan<double> y)
    {
        double sy = Vectors.Dot(s, y), ss = Vectors.Dot(s, s), root = Math.Sqrt(sy / ss);
        if (!double.IsNormal(root) || !double.IsNormal(sy * root) || !double.IsNormal(ss * root))
        {
            return;
        }

        s.CopyTo(shares);
        Vectors.Combine(pull, y, -root, s);
        Vectors.Scale(pull, 1 / sy);
        Combine(shares, move);
        for (int j = 0; j < n; j++)
        {
            Vectors.AddScaled(this[j], -pull[j], move);
        }

        foreach (double[] slope in slopes)
        {
            Vectors.AddScaled(slope, -Vectors.Dot(shares, slope), pull);
        }

        // The inverse of I − svᵀ is I + svᵀ/(1 − vᵀs), and 1 − vᵀs = 1/root.
        foreach (double[] step in steps)
        {
            Vectors.AddScaled(step, root * Vectors.Dot(pull, step), shares);
        }
    }

    /// <summary>The rows of Z⁻ᵀ, by Gauss–Jordan elimination. Row i turns slopes along the columns into the slope along variable i.</summary>
    public double[][] InverseTransposed()
    {
        // Each equation is a column, with its variables scaled alike so that pivots can be compared, beside a row of I.
        double[][] rows = new double[n][];
        for (int j = 0; j < n; j++)
        {
            rows[j] = new double[2 * n];
            double scale = rows[j][n + j] = 1 / Reach(j, site.InverseSizes);
            for (int i = 0; i < n; i++)
            {
                rows[j][i] = scale * this[i, j];
            }
        }

        for (int i = 0; i < n; i++)
        {
            int pivot = Enumerable.Range(i, n - i).MaxBy(j => Math.Abs(rows[j][i]));
            (rows[i], rows[pivot]) = (rows[pivot], rows[i]);
            Vectors.Scale(rows[i], 1 / rows[i][i]);
            for (int j = 0; j < n; j++)
            {
                Vectors.AddScaled(rows[j], j == i ? 0 : -rows[j][i], rows[i]);
            }
        }

        return [.. rows.Select(row => row[n..])];
    }
}
