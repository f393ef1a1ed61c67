namespace Gradless;

/// <summary>A step on the models, with their values and its merit.</summary>
internal sealed record Relaxed(double[] Step, double[] Values, double Merit)
{
    /// <summary>The derivative of the least merit by each output; null if nothing was solved.</summary>
    public double[]? Multipliers { get; init; }
}

/// <summary>What is added to the models' outputs: offsets + slopes · (one coordinate of the step).</summary>
internal sealed record Correction(double[] Offsets, int Coordinate = 0, double[]? Slopes = null);

/// <summary>
/// Solves the continuous problem on some models in a box, some of whose sides may have no length.
/// The <see cref="Subproblem"/> sees only the other coordinates, measured from the start.
/// </summary>
internal sealed class Relaxation(IStepModels models, int dimension, int outputs) : IStepModels
{
    /// <summary>The iterations that may be spent on showing that a merit cannot reach a cutoff.</summary>
    private const int BoundingIterations = 6;

    private const int MostIterations = 12;

    private readonly Subproblem?[] subproblems = new Subproblem?[dimension + 1];
    private readonly Matrix scratch = new();
    private readonly List<int> free = [];
    private readonly double[] origin = new double[dimension], whole = new double[dimension];
    private Correction? correction;

    /// <summary>The models' values at a step, and its merit.</summary>
    public Relaxed At(Merit merit, double[] step, Correction? added = null)
    {
        double[] values = new double[outputs];
        correction = added;
        PredictWhole(step, values);
        return new(step, values, merit.Of(values));
    }

    /// <param name="merit">What to minimise.</param>
    /// <param name="box">Where.</param>
    /// <param name="start">The solution of a similar problem. It may lie outside the box.</param>
    /// <param name="enough">A merit below this needs no further iterations.</param>
    /// <param name="added">A correction to the models.</param>
    public Relaxed Solve(Merit merit, StepBox box, Relaxed start, double enough = double.NegativeInfinity, Correction? added = null)
    {
        correction = added;
        Relaxed first = Iterate(merit, box, start, 1);
        int iterations = double.IsNegativeInfinity(enough) ? MostIterations : BoundingIterations;
        return first.Merit < enough || free.Count == 0 ? first : Iterate(merit, box, first, iterations);
    }

    void IStepModels.Predict(ReadOnlySpan<double> step, Span<double> values) => PredictWhole(Whole(step), values);

    void IStepModels.Differentiate(ReadOnlySpan<double> step, ReadOnlySpan<double> values, Matrix jacobian)
    {
        models.Differentiate(Whole(step), values, scratch);
        if (correction?.Slopes is { } slopes)
        {
            Vectors.AddScaled(scratch[correction.Coordinate], 1, slopes);
        }

        jacobian.Reset(free.Count, outputs);
        for (int k = 0; k < free.Count; k++)
        {
            scratch[free[k]].CopyTo(jacobian[k]);
        }
    }

    void IStepModels.AddHessian(ReadOnlySpan<double> step, ReadOnlySpan<double> multipliers, Matrix hessian)
    {
        models.AddHessian(Whole(step), multipliers, scratch.Reset(dimension, dimension));
        for (int a = 0; a < free.Count; a++)
        {
            for (int b = 0; b < free.Count; b++)
            {
                hessian[a, b] += scratch[free[a], free[b]];
            }
        }
    }

    private Relaxed Iterate(Merit merit, StepBox box, Relaxed start, int iterations)
    {
        (double[] low, double[] high) = box;
        free.Clear();
        for (int j = 0; j < dimension; j++)
        {
            origin[j] = Math.Max(low[j], Math.Min(start.Step[j], high[j]));
            if (low[j] < high[j])
            {
                free.Add(j);
            }
        }

        if (free.Count == 0)
        {
            return At(merit, [.. origin], correction);
        }

        var own = new StepBox([.. free.Select(j => low[j] - origin[j])], [.. free.Select(j => high[j] - origin[j])]);
        ModelStep? similar = start.Multipliers is { } known ? new([], [], known, Array.ConvertAll(known, each => each != 0)) : null;
        ModelStep found =
            (subproblems[free.Count] ??= new(this, free.Count, outputs)).Solve(merit, own, similar, mostIterations: iterations);
        return new([.. Whole(found.Step)], found.Values, merit.Of(found.Values)) { Multipliers = found.Multipliers };
    }

    private void PredictWhole(ReadOnlySpan<double> step, Span<double> values)
    {
        models.Predict(step, values);
        if (correction is not null)
        {
            Vectors.AddScaled(values, 1, correction.Offsets);
        }

        if (correction?.Slopes is { } slopes)
        {
            Vectors.AddScaled(values, step[correction.Coordinate], slopes);
        }
    }

    private double[] Whole(ReadOnlySpan<double> step)
    {
        origin.CopyTo(whole, 0);
        for (int k = 0; k < free.Count; k++)
        {
            whole[free[k]] += step[k];
        }

        return whole;
    }
}
