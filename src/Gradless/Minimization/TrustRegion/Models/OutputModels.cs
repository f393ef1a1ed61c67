namespace Gradless;

/// <summary>
/// A model of every output around the centre, by generalised least squares on the points already paid for.
/// An output is y + g·s + a remainder, and the remainder is random with the covariance that Taylor's theorem suggests:
/// σ² κ(s·t) between steps s and t, with κ(z) = z² + c₃z³ + c₄z⁴. So far points count for little, and no layout is singular.
/// </summary>
/// <remarks>The model is y + g·s + Σₖ wₖ κ(s·sₖ). Only σ differs between outputs, so one factorisation serves them all.</remarks>
internal sealed class OutputModels(int dimension, int outputs)
{
    /// <summary>The variances of the cubic and quartic terms beside the quadratic one's, at a step of one size.</summary>
    private const double C3 = 0.3;
    private const double C4 = 0.1;

    /// <summary>
    /// The variance of all further terms, which are taken as unrelated between points. It keeps a rough function from being interpolated.
    /// </summary>
    private const double Unmodelled = 3e-4;

    /// <summary>The number of variables with which each is taken to interact.</summary>
    private const double Neighbours = 4;

    /// <summary>The share added to each variance, so that rounding cannot make the covariance indefinite.</summary>
    private const double Nugget = 1e-11;

    /// <summary>The error given to the slope in a direction that no point spans.</summary>
    public const double UnknownSlope = 1e6;

    /// <summary>With more points than this, the steps are whitened all at once, which repays two transpositions.</summary>
    private const int MostWhitenedSingly = 128;

    private readonly Matrix scratch = new();
    private readonly Matrix steps = new(), covariance = new(), weights = new(), linear = new(), orthonormal = new();
    private readonly Matrix triangle = new(), inverse = new(), gradients = new(), warped = new(), metric = new();
    private readonly double[] centreNoise = new double[outputs], squares = new double[outputs];
    private readonly Cholesky cholesky = new();

    /// <summary>ω: the share of all pairs of variables that are taken to interact.</summary>
    private readonly double coupling = Math.Min(1, Neighbours / dimension);
    private readonly AxisCurvature? axes = dimension > Neighbours ? new(dimension, 1 - (Neighbours / dimension)) : null;
    private double[] rowScales = [], products = [], factors = [], noiseShares = [];
    private double noiseVariance;

    /// <summary>The models' values at the centre. They differ from the measured ones only under noise.</summary>
    public double[] Centre { get; } = new double[outputs];

    /// <summary>Each output's σ: the size of its curvature, as the points show it. 0 until there are more points than variables.</summary>
    public double[] Amplitudes { get; } = new double[outputs];

    /// <summary>Row j holds every output's derivative by variable j, at the centre.</summary>
    public Matrix Gradients => gradients;

    public int Count => steps.RowCount;

    /// <param name="centre">The point around which to model.</param>
    /// <param name="near">Other points, nearest first.</param>
    /// <param name="sizes">The unit of each variable.</param>
    /// <param name="metric">The matrix M of the product s·t = sᵀMt in the covariance.</param>
    /// <param name="noise">The deviation of the noise, in units of σ: the centre's, and then each other point's.</param>
    public void Fit(Sample centre, ReadOnlySpan<Sample> near, ReadOnlySpan<double> sizes, Matrix metric, ReadOnlySpan<double> noise)
    {
        int count = near.Length;
        if (rowScales.Length < count)
        {
            (rowScales, products) = (new double[2 * count], new double[2 * count]);
            (factors, noiseShares) = (new double[2 * count], new double[2 * count]);
        }

        this.metric.CopyFrom(metric);
        Vectors.Scale(this.metric.Entries, coupling);
        steps.Reset(count, dimension);
        for (int k = 0; k < count; k++)
        {
            for (int j = 0; j < dimension; j++)
            {
                steps[k, j] = (near[k].Point[j] - centre.Point[j]) / sizes[j];
            }
        }

        warped.Reset(count, dimension).All.AddProduct(steps.All, this.metric.All);
        axes?.SetPoints(steps);
        noiseVariance = noise[0] * noise[0];
        FactorCovariance(noise[1..]);
        FactorLinearPart();
        weights.Reset(count, outputs);
        for (int k = 0; k < count; k++)
        {
            Vectors.Combine(weights[k], near[k].Values, -1, centre.Values);
            Vectors.Scale(weights[k], rowScales[k]);
            factors[k] = noiseVariance * rowScales[k];
        }

        SolveForCoefficients();
        axes?.SetWeights(weights, rowScales);
        Array.Clear(centreNoise);
        weights.AddRowsTo(centreNoise, factors.AsSpan(0, count));
        Vectors.Combine(Centre, centre.Values, 1, centreNoise);
    }

    /// <summary>
    /// Splits each output's sum of squares into the part that the fit puts down to noise, in units of σ², and the rest.
    /// Returns the degrees of freedom of the first part. Each part over its degrees of freedom estimates σ² (MacKay, 1992).
    /// </summary>
    public double SplitVariance(Span<double> ofNoise, Span<double> ofCurvature)
    {
        double freedom = 0;
        Span<double> unit = factors.AsSpan(0, Count), overlaps = products.AsSpan(0, Math.Min(dimension, products.Length));
        ofNoise.Clear();
        for (int k = 0; k < Count && Count > dimension; k++)
        {
            unit.Clear();
            unit[k] = 1;
            cholesky.SolveLower(unit, k);
            orthonormal.Multiply(unit, overlaps);
            freedom += noiseShares[k] * (Vectors.Dot(unit, unit) - Vectors.Dot(overlaps, overlaps));
            for (int i = 0; i < outputs; i++)
            {
                ofNoise[i] += noiseShares[k] * weights[k, i] * weights[k, i];
            }
        }

        for (int i = 0; i < outputs; i++)
        {
            double ofCentre = centreNoise[i] * centreNoise[i] / noiseVariance;
            ofCurvature[i] = Math.Max(0, (Amplitudes[i] * Amplitudes[i] * (Count - dimension)) - ofNoise[i] - ofCentre);
        }

        return Math.Max(freedom, 0);
    }

    public void Predict(ReadOnlySpan<double> step, Span<double> values)
    {
        values.Clear();
        gradients.AddRowsTo(values, step);
        warped.Multiply(step, products);
        for (int k = 0; k < Count; k++)
        {
            factors[k] = rowScales[k] * Kernel(products[k]);
        }

        weights.AddRowsTo(values, factors.AsSpan(0, Count));
        axes?.AddValues(step, values);
        Vectors.AddScaled(values, 1, Centre);
    }

    /// <summary>Row j of the result holds every output's derivative by variable j.</summary>
    public void Differentiate(ReadOnlySpan<double> step, Matrix jacobian)
    {
        jacobian.CopyFrom(gradients);
        if (Vectors.MaxAbs(step) == 0)
        {
            return;
        }

        axes?.AddSlopes(step, jacobian);
        warped.Multiply(step, products);
        for (int k = 0; k < Count; k++)
        {
            double z = products[k];
            products[k] = rowScales[k] * z * (2 + (z * ((3 * C3) + (4 * C4 * z)))) / coupling;
        }

        jacobian.All.AddProduct(ScaledPoints(), weights.All);
    }

    /// <summary>Adds the Hessian of Σᵢ multipliersᵢ · outputᵢ to the upper triangle of a matrix.</summary>
    public void AddHessian(ReadOnlySpan<double> step, ReadOnlySpan<double> multipliers, Matrix hessian)
    {
        axes?.AddHessian(multipliers, hessian);
        WriteBends(step, multipliers);
        hessian.Part(..dimension, ..dimension).AddProduct(ScaledPoints(), warped.All);
    }

    /// <summary>The diagonal of that Hessian at the centre.</summary>
    public double[] HessianDiagonal(ReadOnlySpan<double> multipliers)
    {
        double[] diagonal = new double[dimension];
        WriteBends(diagonal, multipliers);
        for (int j = 0; j < dimension; j++)
        {
            diagonal[j] = axes?.Curvature(multipliers, j) ?? 0;
            for (int k = 0; k < Count; k++)
            {
                diagonal[j] += products[k] * warped[k, j] * warped[k, j];
            }
        }

        return diagonal;
    }

    /// <summary>The deviation of a prediction's error, in units of σ.</summary>
    public double ErrorAt(ReadOnlySpan<double> step)
    {
        Span<double> cross = factors.AsSpan(0, Count), left = stackalloc double[dimension], image = stackalloc double[dimension];
        warped.Multiply(step, products);
        for (int k = 0; k < Count; k++)
        {
            cross[k] = Kernel(products[k]) + noiseVariance;
        }

        axes?.AddCovariances(step, cross);
        Vectors.Multiply(cross, cross, rowScales);
        cholesky.SolveLower(cross);
        orthonormal.Multiply(cross, left);
        Vectors.Scale(left, -1);
        inverse.AddRowsTo(left, step);
        metric.Multiply(step, image);
        double own = Variance(step, image);
        return Math.Sqrt(Math.Max(own - Vectors.Dot(cross, cross), Nugget * own) + Vectors.Dot(left, left));
    }

    /// <summary>The σ of Σᵢ multipliersᵢ · outputᵢ. In a Lagrangian the outputs' curvatures often cancel.</summary>
    public double AmplitudeOf(ReadOnlySpan<double> multipliers)
    {
        weights.Multiply(multipliers, factors);
        cholesky.Upper.Multiply(factors.AsSpan(0, Count), products);
        return Count > dimension ? Vectors.Norm(products.AsSpan(0, Count)) / Math.Sqrt(Count - dimension) : 0;
    }

    /// <summary>The weighted sum of squares that a plane leaves of some changes, one for each point. It overwrites them.</summary>
    public double Misfit(Span<double> changes)
    {
        Vectors.Multiply(changes, changes, rowScales);
        cholesky.SolveLower(changes);
        for (int j = 0; j < dimension; j++)
        {
            Vectors.AddScaled(changes, -Vectors.Dot(orthonormal[j], changes), orthonormal[j]);
        }

        return Vectors.Dot(changes, changes);
    }

    /// <summary>ln det K + ln det SᵀK⁻¹S for the covariance K and the steps S: the part of −2 ln(likelihood) that all outputs share.</summary>
    public double LogDeterminant() => 2 * (
        Enumerable.Range(0, Count).Sum(k => Elementary.Log(cholesky.Upper[k, k] / rowScales[k]))
        + Enumerable.Range(0, dimension).Sum(j => Elementary.Log(triangle[j, j])));

    /// <summary>The covariance of the gradients' errors, in units of σ².</summary>
    public void WriteGradientCovariance(Matrix result)
    {
        result.Reset(dimension, dimension);
        for (int j = 0; j < dimension; j++)
        {
            inverse.Multiply(inverse[j], result[j]);
        }
    }

    /// <summary>Writes to <see cref="products"/> each point's weight in Σᵢ multipliersᵢ · outputᵢ, times κ″ at the step.</summary>
    private void WriteBends(ReadOnlySpan<double> step, ReadOnlySpan<double> multipliers)
    {
        warped.Multiply(step, products);
        weights.Multiply(multipliers, factors);
        for (int k = 0; k < Count; k++)
        {
            double z = products[k];
            products[k] = factors[k] * rowScales[k] * (2 + (z * ((6 * C3) + (12 * C4 * z)))) / coupling;
        }
    }

    /// <summary>Column k is point k in the metric, times its entry in <see cref="products"/>.</summary>
    private Block ScaledPoints()
    {
        scratch.CopyFrom(warped);
        for (int k = 0; k < Count; k++)
        {
            Vectors.Scale(scratch[k], products[k]);
        }

        return scratch.All.Transposed;
    }

    private double Kernel(double z) => z * z * (1 + (z * (C3 + (C4 * z)))) / coupling;

    /// <summary>The variance of the change at a step s, given Ms. It includes the terms that the kernel leaves out.</summary>
    private double Variance(ReadOnlySpan<double> step, ReadOnlySpan<double> image)
    {
        double square = Vectors.Dot(step, image);
        return Kernel(square) + (Unmodelled * square * square * square / coupling) + (axes?.Variance(step) ?? 0) + noiseVariance;
    }

    /// <summary>Changes are measured from the centre, so all of them share its noise. Each row is scaled to unit variance.</summary>
    private void FactorCovariance(ReadOnlySpan<double> noise)
    {
        int count = Count;
        covariance.Reset(count, count);
        linear.Transpose(steps);
        for (int k = 0; k < count; k++)
        {
            double own = noise[k] * noise[k], variance = Variance(steps[k], warped[k]) + own;
            (rowScales[k], noiseShares[k]) = (1 / Math.Sqrt(variance), own / variance);
        }

        covariance.AddUpperProduct(warped, linear);
        for (int k = 0; k < count; k++)
        {
            foreach (ref double entry in covariance[k][(k + 1)..])
            {
                entry = Kernel(entry) + noiseVariance;
            }
        }

        axes?.AddCovariances(steps, covariance);
        for (int k = 0; k < count; k++)
        {
            Span<double> row = covariance[k][k..];
            Vectors.Scale(row, rowScales[k]);
            Vectors.Multiply(row, row, rowScales.AsSpan(k));
            row[0] = 1;
        }

        double nugget = Nugget;
        while (!cholesky.TryFactor(covariance, nugget) && nugget < 1)
        {
            nugget *= 100;
        }
    }

    /// <summary>The QR factorisation of the whitened steps, and R⁻¹.</summary>
    private void FactorLinearPart()
    {
        Whiten();
        GramSchmidt.Orthonormalise(orthonormal, triangle);
        inverse.Reset(dimension, dimension);
        for (int j = 0; j < dimension; j++)
        {
            (inverse[j, j], triangle[j, j]) = (1, triangle[j, j] > 0 ? triangle[j, j] : 1 / UnknownSlope);
        }

        Cholesky.SolveUpper(triangle, inverse);
    }

    private void Whiten()
    {
        if (Count > MostWhitenedSingly)
        {
            scratch.CopyFrom(steps);
            for (int k = 0; k < Count; k++)
            {
                Vectors.Scale(scratch[k], rowScales[k]);
            }

            cholesky.SolveLower(scratch);
            orthonormal.Transpose(scratch);
            return;
        }

        orthonormal.CopyFrom(linear);
        for (int j = 0; j < dimension; j++)
        {
            Vectors.Multiply(orthonormal[j], orthonormal[j], rowScales);
            cholesky.SolveLower(orthonormal[j]);
        }
    }

    /// <summary>Turns the scaled changes in <see cref="weights"/> into the gradients, the amplitudes and the weights.</summary>
    private void SolveForCoefficients()
    {
        cholesky.SolveLower(weights);
        gradients.Reset(dimension, outputs).All.AddProduct(orthonormal.All, weights.All);
        weights.All.AddProduct(orthonormal.All.Transposed, gradients.All, -1);
        Array.Clear(Amplitudes);
        for (int k = 0; k < Count; k++)
        {
            Vectors.Multiply(squares, weights[k], weights[k]);
            Vectors.AddScaled(Amplitudes, 1, squares);
        }

        foreach (ref double amplitude in Amplitudes.AsSpan())
        {
            amplitude = Count > dimension ? Math.Sqrt(amplitude / (Count - dimension)) : 0;
        }

        Cholesky.SolveUpper(triangle, gradients);
        cholesky.SolveUpper(weights);
    }
}
