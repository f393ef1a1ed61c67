namespace Gradless.Problems;

/// <summary>What a right verdict says of a problem.</summary>
public enum Answer
{
    Minimum,

    Infeasible,

    Unbounded,
}

/// <summary>What is known of a problem's shape, which decides what may be asked of a solver.</summary>
public enum Shape
{
    /// <summary>Convex, with smooth outputs. It should be solved.</summary>
    Convex,

    /// <summary>It may be left unsolved, but a claim anywhere but at the known minimum is false.</summary>
    OneMinimum,

    /// <summary>A claim away from the known minimum is judged by accurate derivatives.</summary>
    SeveralMinima,
}

/// <summary>Is shown an evaluation's point and all its outputs.</summary>
public delegate void Watcher(ReadOnlySpan<double> x, ReadOnlySpan<double> values);

/// <summary>A problem whose answer is known from how it was built, as it is put to a solver.</summary>
/// <param name="Problem">The problem, with its minimum if it has one.</param>
/// <param name="Shape">What is known of its shape.</param>
/// <param name="Detail">What was drawn.</param>
public sealed record Question(VectorProblem Problem, Shape Shape, string Detail)
{
    /// <summary>A point solves the problem if its <see cref="VectorProblem.Shortfall"/> is no larger.</summary>
    public double Tolerance { get; init; } = KnownMinimum.Tolerance;

    public Answer Answer { get; init; }

    /// <summary>The problem before any <see cref="Form"/> changed it.</summary>
    public VectorProblem Original { get; } = Problem;

    /// <summary>Takes a point to the variables of <see cref="Original"/>.</summary>
    public Func<double[], double[]> ToOriginal { get; init; } = point => point;

    /// <summary>Whether a point is near a distant bound or constraint that a form added, where a new local minimum may lie.</summary>
    public Func<double[], bool> IsAtAddedEdge { get; init; } = _ => false;

    /// <summary>Whether the inequalities are given as <see cref="VariableConstraint"/>s, and not as outputs.</summary>
    public bool UsesFormulas { get; init; }

    public int BatchSize { get; init; } = 1;

    /// <summary>Runs Gradless with default options, and shows each evaluation to <paramref name="watch"/>.</summary>
    public MinimizeResult Solve(int? budget, Watcher watch)
    {
        double[] lastPoint = [.. Problem.Start], lastValues = Problem.Values(lastPoint);
        int[] all = [.. Enumerable.Range(0, Problem.Limits.Length)];
        int[] formulas = [.. all.Where(j => UsesFormulas && Problem.Limits[j].Lower < Problem.Limits[j].Upper)];
        int[] outputs = [.. all.Except(formulas)];
        Limit[] limits = [.. outputs.Select(j => Problem.Limits[j])];
        VariableConstraint[] constraints =
            [.. formulas.Select(j => new VariableConstraint(x => ValuesAt(x)[Problem.Terms + j], Problem.Limits[j]))];
        var design = new MinimizeOptions { WorstOf = Problem.Terms };
        var fit = new FitOptions { Limits = limits, Errors = false };
        return Problem.Combination == Combination.Squares
            ? Fitter.Fit(Evaluate, Problem.Terms, Problem.Start, (FitOptions)Completed(fit))
            : ConstrainedMinimizer.Minimize(Evaluate, limits, Problem.Start, (MinimizeOptions)Completed(design));

        OptimizationOptions Completed(OptimizationOptions options) => options with
        {
            Lower = Problem.Lower,
            Upper = Problem.Upper,
            VariableConstraints = constraints,
            BatchSize = BatchSize,
            MaxEvaluations = budget,
        };

        // The formulas are asked one after another at the same point.
        double[] ValuesAt(ReadOnlySpan<double> x)
        {
            if (!x.SequenceEqual(lastPoint))
            {
                x.CopyTo(lastPoint);
                Problem.Function(x, lastValues);
            }

            return lastValues;
        }

        void Evaluate(ReadOnlySpan<double> x, Span<double> values)
        {
            double[] known = ValuesAt(x);
            watch(x, known);
            known.AsSpan(0, Problem.Terms).CopyTo(values);
            for (int j = 0; j < outputs.Length; j++)
            {
                values[Problem.Terms + j] = known[Problem.Terms + outputs[j]];
            }
        }
    }
}
