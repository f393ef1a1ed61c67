namespace Gradless;

/// <summary>
/// The square matrix Z with ZZᵀ ≈ H⁻¹, whose columns are the frame's directions. When Z becomes ZM, each gradient g that is expressed
/// in it becomes Mᵀg, and each step s becomes M⁻¹s, so that they keep their meaning.
/// </summary>
/// <param name="iterate">The frame's centre.</param>
/// <param name="gradients">Arrays of slopes along the columns.</param>
/// <param name="steps">Arrays of shares of the columns.</param>
internal sealed class InverseHessianFactor(Iterate iterate, double[][] gradients, double[][] steps) : Directions(iterate)
{
    private readonly int n = iterate.Dimension;
    private readonly double[] entries = new double[iterate.Dimension * iterate.Dimension];
    private readonly double[] shares = new double[iterate.Dimension], v = new double[iterate.Dimension];
    private readonly double[] move = new double[iterate.Dimension];

    /// <summary>Column after column.</summary>
    public Span<double> Entries => entries;

    public Span<double> this[int j] => entries.AsSpan(j * n, n);

    public ref double this[int i, int j] => ref entries[(j * n) + i];

    public override void Write(int j, double offset, Span<double> point) => Iterate.WriteMoved(point, offset, this[j]);

    public override void Combine(ReadOnlySpan<double> shares, Span<double> sum)
    {
        sum.Clear();
        for (int j = 0; j < n; j++)
        {
            Vectors.AddScaled(sum, shares[j], this[j]);
        }
    }

    public override double Length(int j, ReadOnlySpan<double> weights) => Vectors.MaxWeighted(this[j], weights);

    public override double Room(int j, double sign) => Iterate.Room(this[j], sign);

    public override void WriteSpreads(Span<double> spreads)
    {
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
            {
                move[j] = this[i, j];
            }

            spreads[i] = Vectors.Norm(move);
        }
    }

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
        foreach (double[] gradient in gradients)
        {
            gradient[j] *= factor;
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
        foreach (double[] gradient in gradients)
        {
            Vectors.Scale(gradient, factor);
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
        foreach (double[] gradient in gradients)
        {
            rotation.Apply(ref gradient[j], ref gradient[k]);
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
        foreach (double[] gradient in gradients)
        {
            gradient[j] += share * gradient[k];
        }

        foreach (double[] step in steps)
        {
            step[k] -= share * step[j];
        }
    }

    /// <summary>
    /// The BFGS update in product form, Z ← Z(I − svᵀ) with v = y/sᵀy − s/√(sᵀy·sᵀs),
    /// after which ZZᵀ maps the change y in the gradient to the step s.
    /// </summary>
    public void Update(ReadOnlySpan<double> s, ReadOnlySpan<double> y)
    {
        double sy = Vectors.Dot(s, y), ss = Vectors.Dot(s, s), root = Math.Sqrt(sy / ss);
        if (!double.IsNormal(root) || !double.IsNormal(sy * root) || !double.IsNormal(ss * root))
        {
            return;
        }

        s.CopyTo(shares);
        Vectors.Combine(v, y, -root, s);
        Vectors.Scale(v, 1 / sy);
        Combine(shares, move);
        for (int j = 0; j < n; j++)
        {
            Vectors.AddScaled(this[j], -v[j], move);
        }

        foreach (double[] gradient in gradients)
        {
            Vectors.AddScaled(gradient, -Vectors.Dot(shares, gradient), v);
        }

        // The inverse of I − svᵀ is I + svᵀ/(1 − vᵀs), and 1 − vᵀs = 1/root.
        foreach (double[] step in steps)
        {
            Vectors.AddScaled(step, root * Vectors.Dot(v, step), shares);
        }
    }
}
