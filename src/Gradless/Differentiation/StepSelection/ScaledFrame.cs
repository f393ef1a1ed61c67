namespace Gradless;

/// <summary>
/// A frame of another basis than the coordinate one, in variables that the axes have scaled.
/// Its distance from what the axes found, plus their error, is its own error, the diagonal's bias included.
/// </summary>
internal sealed class ScaledFrame : PointSet
{
    /// <summary>
    /// A variable that is linear along its axis may still bend the function together with others, as in x·y. So each term is
    /// taken to be at least signal/value of the one before, up to this share.
    /// </summary>
    private const double MostCoupling = 1.0 / 64;

    /// <summary>The frame's step is at most this share of the axis's, so that it stays where the axis has been.</summary>
    private const double Inside = 0.7;

    private readonly double[] centre;
    private readonly Box box;
    private readonly (int Index, double Step)[] variables;
    private readonly Frame frame;

    private ScaledFrame(DerivativeProblem problem, (int Index, double Step)[] variables)
    {
        (centre, box, this.variables) = (problem.Point, problem.Box, variables);
        DerivativeOptions options = problem.Options;
        frame = new Frame(options.Basis, variables.Length, 1, options.Ratio > 0 ? 0.5 : -1, options.Model);
    }

    public override int Count => frame.Count;

    /// <summary>
    /// A variable that has a warning, or is on a bound, stays out of the frame and keeps what its axis found.
    /// In one variable all bases are the same.
    /// </summary>
    public static IEnumerable<PointSet> Run(DerivativeProblem problem, Func<int> remaining, LineEstimator[] axes, Findings[] findings)
    {
        (int Index, double Step)[] variables =
            [.. axes.Select((axis, i) => (Index: i, Step: StepOf(axis, findings, problem.Options.Model))).Where(entry => entry.Step > 0)];
        if (variables.Length < 2)
        {
            yield break;
        }

        var points = new ScaledFrame(problem, variables);
        if (points.Count <= remaining())
        {
            yield return points;
            for (int output = 0; output < findings.Length; output++)
            {
                points.Solve(points.ValuesOf(output, findings.Length), findings[output]);
            }
        }
    }

    public override void Write(int index, Span<double> point)
    {
        centre.CopyTo(point);
        for (int k = 0; k < variables.Length; k++)
        {
            Set(index, k, point);
        }
    }

    public override void Move(int from, int to, Span<double> point)
    {
        if (frame.DifferInTwoEntries(from, to))
        {
            Set(to, from % frame.Directions, point);
            Set(to, to % frame.Directions, point);
        }
        else
        {
            Write(to, point);
        }
    }

    /// <summary>The step at which the first term that the model leaves out equals the noise: the least over the outputs.</summary>
    private static double StepOf(LineEstimator axis, Findings[] findings, Model model)
    {
        double step = double.NaN;
        for (int output = 0; output < findings.Length; output++)
        {
            LineDerivatives along = axis.Read(output);
            if (double.IsNaN(findings[output].Value) || along.Warning == DerivativeWarningKind.Flat)
            {
                continue;
            }

            LocalFit fit = along.Fit;
            double coupling = Math.Min(fit.Signal / fit.Size, MostCoupling);
            double halvings = model == Model.Linear
                ? Binary.Log2(Math.Max(fit.QuadraticTerm, fit.Signal * coupling) / fit.Deviation) / 2
                : Binary.Log2(Math.Max(fit.HigherTerms, fit.Signal * coupling * coupling) / fit.Deviation) / 3;
            bool isUsable = along.Warning is null or DerivativeWarningKind.OutOfBudget;
            step = double.MinNumber(step, isUsable ? Math.ScaleB(Inside * fit.Step, -(int)Math.Max(0, halvings)) : 0);
        }

        // The frame goes both ways, and so only as far as the axis has gone both ways.
        bool bothWays = Enumerable.Range(0, findings.Length)
            .Any(output => axis.Samples.Farthest(1, output) >= step && axis.Samples.Farthest(-1, output) >= step);
        return bothWays ? axis.Samples.Line.Snap(step) : 0;
    }

    private void Set(int index, int k, Span<double> point)
    {
        (int variable, double step) = variables[k];
        point[variable] = box.Clamp(variable, centre[variable] + (step * frame.Offset(index, k)));
    }

    private void Solve(ReadOnlySpan<double> values, Findings found)
    {
        if (values.Contains(double.NaN) || double.IsNaN(found.Value))
        {
            return;
        }

        double[] gradient = new double[variables.Length], diagonal = new double[variables.Length];
        frame.Solve(found.Value, values, gradient, diagonal);
        for (int k = 0; k < variables.Length; k++)
        {
            (int i, double step) = variables[k];
            Replace(ref found.Gradient[i], ref found.GradientError[i], gradient[k] / step);
            Replace(ref found.Diagonal[i], ref found.DiagonalError[i], diagonal[k] / step / step);
        }

        if (frame.IsDiagonalBiased)
        {
            found.Warn(DerivativeWarningKind.BiasedDiagonal);
        }

        static void Replace(ref double value, ref double error, double with) =>
            (value, error) = double.IsFinite(with) ? new Measured(with, error).Widened(Math.Abs(with - value)) : new(value, error);
    }
}
