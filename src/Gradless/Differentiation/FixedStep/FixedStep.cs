using System.Buffers;
using static System.FormattableString;

namespace Gradless;

/// <summary>The paper's estimate: one frame with the user's step, and nothing adaptive.</summary>
internal sealed class FixedStep
{
    /// <summary>
    /// A grid may move a point by this share of the step. The formula takes the step as given, so that is an error in the slope.
    /// </summary>
    private const double GridTolerance = 0.01;

    /// <summary>A coordinate below this many steps keeps some of a step's digits.</summary>
    private const double SafeSteps = 1e15;

    private readonly RunPlan plan;
    private readonly DerivativeOptions options;
    private readonly Frame frame;
    private readonly FixedStepPoints points;
    private readonly bool hessian;

    /// <summary>Throws if the frame does not fit the budget, the bounds or the precision of the point.</summary>
    public FixedStep(RunPlan plan, DerivativeOptions options, bool secondOrder)
    {
        (this.plan, this.options) = (plan, options);
        frame = new Frame(options.Basis, plan.Start.Length, options.Step.GetValueOrDefault(), options.Ratio, options.Model);
        hessian = options.FullHessian || (secondOrder && frame.DeterminesHessian);
        points = new FixedStepPoints(frame, plan.Start, options.KnownValue is null, NeedsPairs);
        if (points.Count > plan.Budget)
        {
            throw Require.Broken(
                nameof(options.MaxEvaluations), plan.Budget, $"this step, basis and model need {points.Count} evaluations");
        }

        CheckStep();
    }

    private bool NeedsPairs => hessian && !frame.DeterminesHessian;

    public IEnumerable<PointSet> Run(Gateway gateway, Action<Findings[]> finish)
    {
        yield return points;
        var findings = new Findings[plan.Outputs];
        for (int output = 0; output < findings.Length; output++)
        {
            findings[output] = Solve(points.ValuesOf(output, plan.Outputs), gateway.FailedEvaluations);
        }

        finish(findings);
    }

    /// <summary>
    /// The same estimate for a run that needs nothing of a gateway: one output, one thread, and no journal, grid or map.
    /// This is the only place where a method calls the function itself.
    /// </summary>
    public DerivativeEstimate RunDirectly(Objective function, CancellationToken cancellationToken)
    {
        // A new array of this size would cost more than a cheap function's evaluations.
        double[] storage = ArrayPool<double>.Shared.Rent(points.Count + frame.Dimension);
        try
        {
            Span<double> values = storage.AsSpan(0, points.Count);
            int failures = new Sweep(function, cancellationToken).Evaluate(points, storage.AsSpan(points.Count, frame.Dimension), values);
            return new DerivativeEstimate(Solve(values, failures), points.Count, failures);
        }
        finally
        {
            ArrayPool<double>.Shared.Return(storage);
        }
    }

    private void CheckStep()
    {
        (double least, double most, double smallest) = frame.Offsets(NeedsPairs);
        ReadOnlySpan<double> x = plan.Start;

        // Nearly every coordinate is too small to swallow the step or to overflow, which keeps the check cheap.
        double safeSize = plan.Box.HasBounds || options.Grid is not null
            ? 0
            : Math.Min(smallest * SafeSteps, (double.MaxValue / 2) - (most - least));
        for (int i = 0; i < x.Length; i++)
        {
            if (Math.Abs(x[i]) < safeSize)
            {
                continue;
            }

            if (frame.VanishesAt(x[i]))
            {
                throw Require.Broken(nameof(options.Step), frame.Step, Invariant($"it vanishes in rounding beside point[{i}], {x[i]}"));
            }

            double low = x[i] + least, high = x[i] + most;
            if (options.Grid is { } grid
                && Math.Max(Math.Abs(grid.Round(i, low) - low), Math.Abs(grid.Round(i, high) - high)) > GridTolerance * smallest)
            {
                throw Require.Broken(nameof(options.Step), frame.Step, Invariant(
                    $"the function is given too few digits of point[{i}], {x[i]}, to see it. Automatic steps allow for that"));
            }

            if (!(low >= plan.Box.Lower(i) && high <= plan.Box.Upper(i) && double.IsFinite(low) && double.IsFinite(high)))
            {
                throw Require.Broken(nameof(options.Step), frame.Step, Invariant(
                    $"it takes point[{i}], {x[i]}, out of its bounds, [{plan.Box.Lower(i)}, {plan.Box.Upper(i)}]. ")
                    + "Automatic steps stay inside them");
            }
        }
    }

    private Findings Solve(ReadOnlySpan<double> values, int failures)
    {
        var found = new Findings(frame.Dimension, hessian, errors: options.LipschitzConstant is not null)
        {
            Value = options.KnownValue ?? values[0],
            Noise = options.Noise ?? double.NaN,
        };
        ReadOnlySpan<double> frameValues = values.Slice(points.FrameStart, frame.Count);
        frame.Solve(found.Value, frameValues, found.Gradient, found.Diagonal);
        if (options.LipschitzConstant is { } lipschitz)
        {
            BoundErrors(found, values, lipschitz);
        }

        if (hessian)
        {
            SolveHessian(found, values);
        }

        Warn(found, values, failures);
        return found;
    }

    private void BoundErrors(Findings found, ReadOnlySpan<double> values, double lipschitz)
    {
        double largest = Math.Abs(found.Value);
        foreach (double value in values)
        {
            largest = double.MaxNumber(largest, Math.Abs(value));
        }

        // A value is taken to be within three deviations of the truth, and within one unit in its last place.
        double valueError = (Significance.AboveNoise * options.Noise.GetValueOrDefault()) + Rounding.Ulp(largest);
        (double gradient, double diagonal) = frame.ErrorBounds(lipschitz, valueError);
        for (int i = 0; i < frame.Dimension; i++)
        {
            found.GradientError[i] = double.IsNaN(found.Gradient[i]) ? double.NaN : gradient;
            found.DiagonalError[i] = double.IsNaN(found.Diagonal[i]) ? double.NaN : diagonal;
        }
    }

    private void SolveHessian(Findings found, ReadOnlySpan<double> values)
    {
        double[][] matrix = found.WritableHessian();
        if (frame.DeterminesHessian)
        {
            Span<double> entries = stackalloc double[4];
            frame.SolveHessian(found.Value, values[points.FrameStart..], entries);
            entries[..2].CopyTo(matrix[0]);
            entries[2..].CopyTo(matrix[1]);
            return;
        }

        // (u_i + u_j)ᵀH(u_i + u_j) = u_iᵀHu_i + 2·u_iᵀHu_j + u_jᵀHu_j.
        for (int i = 0; i < matrix.Length; i++)
        {
            matrix[i][i] = frame.Curvature(found.Value, values[points.FrameStart + i], values[points.FrameStart + frame.Directions + i]);
            for (int j = 0; j < i; j++)
            {
                int pair = points.PairStart(i, j);
                matrix[i][j] = matrix[j][i] =
                    (frame.Curvature(found.Value, values[pair], values[pair + 1]) - matrix[i][i] - matrix[j][j]) / 2;
            }
        }

        frame.ToCoordinates(matrix);
    }

    private void Warn(Findings found, ReadOnlySpan<double> values, int failures)
    {
        // The failures may all be another output's. Contains matches NaN with NaN.
        if (failures > 0 && values.Contains(double.NaN))
        {
            int before = found.Warnings.Count;
            for (int i = 0; frame.Basis == Basis.Coordinate && !double.IsNaN(found.Value) && i < frame.Dimension; i++)
            {
                if (double.IsNaN(found.Gradient[i]))
                {
                    found.Warn(DerivativeWarningKind.Failed, i);
                }
            }

            if (found.Warnings.Count == before)
            {
                found.Warn(DerivativeWarningKind.Failed);
            }
        }
        else if (!values.ContainsAnyExcept(found.Value))
        {
            found.Warn(DerivativeWarningKind.Flat);
        }

        if (frame.IsDiagonalBiased)
        {
            found.Warn(DerivativeWarningKind.BiasedDiagonal);
        }
    }
}
