namespace Gradless;

/// <summary>The steps with lower ≤ step ≤ upper. It need not hold the step 0.</summary>
internal sealed record StepBox(double[] Lower, double[] Upper)
{
    /// <summary>One more condition, normal·step ≤ bound, which the box's shortest step must meet.</summary>
    public (double[] Normal, double Bound)? Cut { get; init; }

    public double Radius => Math.Max(Vectors.MaxAbs(Lower), Vectors.MaxAbs(Upper));
}

/// <summary>The models' best step within a box.</summary>
/// <param name="Step">The step.</param>
/// <param name="Values">The models' values there.</param>
/// <param name="Multipliers">The derivative of the least merit by each output.</param>
/// <param name="IsActive">For each output, whether a constraint or a kink of the loss holds it.</param>
internal sealed record ModelStep(double[] Step, double[] Values, double[] Multipliers, bool[] IsActive)
{
    /// <summary>Whether rounding kept even the first program from being solved, so that the step says nothing.</summary>
    public bool HasFailed { get; init; }
}

/// <summary>
/// Minimises a merit of the models within a box, by sequential quadratic programming. It keeps only scratch space between calls,
/// so a result depends on the arguments and the models alone.
/// </summary>
internal sealed class Subproblem(IStepModels models, int dimension, int outputs)
{
    private const int MostIterations = 12;

    /// <summary>Iterations end when one adds less than this share of the gain so far. The models are no more exact than that.</summary>
    private const double LeastGain = 1e-3;

    /// <summary>The search along an arc halves t down to this, and then divides it by eight.</summary>
    private const double ShortArc = 0.1;

    private const double ShortestArc = 1e-6;

    /// <summary>A step within this share of the radius from a side of the box is put on it, so that bounds are met exactly.</summary>
    private const double Snap = 1e-12;

    private readonly LinearisedProblem linearised = new(models, dimension, outputs);
    private readonly double[] trial = new double[outputs], candidate = new double[dimension];
    private readonly double[] direction = new double[dimension], correction = new double[dimension];

    /// <param name="merit">What to minimise.</param>
    /// <param name="box">Where.</param>
    /// <param name="similar">The solution of a similar problem, whose multipliers give the first Hessian.</param>
    /// <param name="start">The search begins at the step in the box that is nearest to this, or else to 0.</param>
    /// <param name="mostIterations">How many quadratic programs may be solved.</param>
    public ModelStep Solve(Merit merit, StepBox box, ModelStep? similar = null, double[]? start = null, int mostIterations = MostIterations)
    {
        double[] step = [.. box.Lower.Select((lower, j) => Math.Clamp(start?[j] ?? 0, lower, Math.Max(lower, box.Upper[j])))], values = new double[outputs];
        models.Predict(step, values);
        linearised.Begin(merit, box, similar);
        double first = merit.Of(values), current = first;
        int solved = 0;
        while (solved < mostIterations && linearised.TrySolve(step, values, direction))
        {
            (solved, double before) = (solved + 1, current);
            current = Search(merit, box, step, current);
            if (current < before)
            {
                candidate.CopyTo(step, 0);
                trial.CopyTo(values, 0);
            }

            if (!(before - current > LeastGain * (merit.Loss.HasResiduals ? Math.Min(first - current, current) : first - current)))
            {
                break;
            }
        }

        return new(step, values, [.. linearised.Multipliers], linearised.IsActive[..outputs]) { HasFailed = solved == 0 };
    }

    /// <summary>
    /// Tries the direction d, and then the arc t·d + t²·c. The second-order correction c comes from the same program
    /// with the outputs shifted by their curvature along d, so the arc follows a curved valley or constraint.
    /// </summary>
    private double Search(Merit merit, StepBox box, double[] from, double current)
    {
        double snap = Snap * box.Radius;
        Array.Clear(correction);
        double value = Try(1);
        if (!(value < current))
        {
            Vectors.Scale(direction, -1);
            linearised.Jacobian.AddRowsTo(trial, direction);
            Vectors.Scale(direction, -1);
            if (linearised.TrySolveAgain(trial, correction))
            {
                Vectors.AddScaled(correction, -1, direction);
            }
        }

        for (double t = 1; !(value < current) && t >= ShortestArc; t /= t > ShortArc ? 2 : 8)
        {
            value = Try(t);
        }

        return value < current ? value : current;

        double Try(double t)
        {
            for (int j = 0; j < dimension; j++)
            {
                double moved = from[j] + (t * (direction[j] + (t * correction[j])));
                candidate[j] = moved < box.Lower[j] + snap ? box.Lower[j] : moved > box.Upper[j] - snap ? box.Upper[j] : moved;
            }

            models.Predict(candidate, trial);
            return merit.Of(trial);
        }
    }
}
