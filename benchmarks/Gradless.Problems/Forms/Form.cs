using static System.Math;

namespace Gradless.Problems;

/// <summary>A way to state a problem that must not change its answer.</summary>
/// <param name="Name">The name in tables and on the command line.</param>
/// <param name="Restate">Gives the problem in this form, or null if the form does not apply to it.</param>
public sealed record Form(string Name, Func<Question, Random, Question?> Restate)
{
    /// <summary>A shift is at most this many times a variable's size, so that the answer keeps its digits.</summary>
    private const double LargestShift = 1e3;

    /// <summary>Seven digits of a variable that has had the largest shift give it to this share of its former size.</summary>
    private const double ShiftedTolerance = 1e-7 * LargestShift;

    /// <summary>In units of the value. A sum of squares this high needs no factor to shrink by more than six decades.</summary>
    private const double HighestShiftedStart = 1e12;

    private static readonly Form[] Changes =
    [
        new("held-by-bound", (question, random) => Held(question, null, random)),
        new("held-by-inequality", (question, random) => Held(question, Limit.AtLeast(1), random)),
        new("held-by-equality", (question, random) => Held(question, Limit.EqualTo(1), random)),
        new("split-equalities", (question, _) => SplitEqualities(question)),
        new("twice", Twice),
        new("bounds-as-constraints", (question, _) => BoundsAsConstraints(question)),
        new("max-with-constant", MaxWithConstant),
        new("summed", (question, _) => question.Problem.Combination == Combination.Squares ? Summed(question) : null),
        new("rescaled", Rescaled),
        new("shifted", Shifted),
        new("zero-start", (question, _) => ZeroStart(question)),
        new("far-bounds", FarBounds),
        new("far-constraint", FarConstraint),
        new("workers", (question, random) => question with { BatchSize = random.Next(2, 9) }),
    ];

    private delegate double Output(ReadOnlySpan<double> x, ReadOnlySpan<double> earlier);

    /// <summary>Each form with its inequalities as outputs, and again as formulas of the variables.</summary>
    public static IReadOnlyList<Form> All { get; } =
    [
        .. Changes.Prepend(new("plain", (question, _) => question)).Append(new("mixed", Mixed))
            .SelectMany(form => (Form[])[form, new($"{form.Name}+formulas", (q, random) => WithFormulas(form.Restate(q, random)))]),
    ];

    private static Question? WithFormulas(Question? question) =>
        question?.Problem.Limits.Any(limit => limit.Lower < limit.Upper) == true ? question with { UsesFormulas = true } : null;

    /// <summary>Three different changes, one after another.</summary>
    private static Question Mixed(Question question, Random random)
    {
        int applied = 0;
        foreach (Form form in Changes.OrderBy(_ => random.Next()).TakeWhile(_ => applied < 3))
        {
            if (form.Restate(question, random) is { } changed)
            {
                (question, applied) = (changed with { Detail = $"{changed.Detail}; {form.Name}" }, applied + 1);
            }
        }

        return question;
    }

    /// <summary>One more variable, which the objective would lower, and which a constraint (or else a bound) holds at 1.</summary>
    private static Question Held(Question question, Limit? limit, Random random)
    {
        VectorProblem old = question.Problem;
        (int n, double slope) = (old.Dimension, old.ValueScale * random.NextDecades(-1, 0));
        int added = old.Combination == Combination.Squares ? 1 : 0;
        VectorProblem wider = old with
        {
            Function = (x, values) =>
            {
                old.Function(x[..n], values.Slice(added, old.Outputs));
                if (added > 0)
                {
                    values[0] = Sqrt(slope) * x[n];
                }

                for (int k = 0; added == 0 && k < old.Terms; k++)
                {
                    values[k] += slope * x[n];
                }
            },
            Terms = old.Terms + added,
            Start = [.. old.Start, random.Next(2) == 0 ? 1 : 1 + (2 * random.NextDouble())],
            Lower = [.. Side(old, old.Lower, -1), limit is null ? 1 : double.NegativeInfinity],
            Upper = [.. Side(old, old.Upper, 1), double.PositiveInfinity],
            Sizes = [.. old.Sizes, 1],
            Solution = old.Solution is null ? null : [.. old.Solution, 1],
            Best = old.Best + slope,
        };
        return InVariables(question, limit is null ? wider : Constrained(wider, (x, _) => x[n], limit, 1), point => point[..n]);
    }

    private static Question? SplitEqualities(Question question)
    {
        VectorProblem old = question.Problem;
        VectorProblem split = old with { Limits = [.. old.Limits.Select(limit => IsEquality(limit) ? Limit.AtMost(limit.Upper) : limit)] };
        foreach (int j in Enumerable.Range(0, old.Limits.Length).Where(j => IsEquality(old.Limits[j])))
        {
            split = Constrained(split, (_, values) => values[old.Terms + j], Limit.AtLeast(old.Limits[j].Lower), old.Scales[j]);
        }

        return split.Outputs > old.Outputs ? question with { Problem = split } : null;

        static bool IsEquality(Limit limit) => limit.Lower == limit.Upper;
    }

    /// <summary>Up to three constraints again, half of the time in other units.</summary>
    private static Question? Twice(Question question, Random random)
    {
        VectorProblem old = question.Problem, doubled = old;
        foreach (int j in Enumerable.Range(0, old.Limits.Length).OrderBy(_ => random.Next()).Take(3))
        {
            double factor = random.Next(2) == 0 ? 1 : random.NextDecades(-2, 2);
            var limit = Limit.Between(factor * old.Limits[j].Lower, factor * old.Limits[j].Upper);
            doubled = Constrained(doubled, (_, values) => factor * values[old.Terms + j], limit, factor * old.Scales[j]);
        }

        return doubled.Outputs > old.Outputs ? question with { Problem = doubled } : null;
    }

    private static Question? BoundsAsConstraints(Question question)
    {
        VectorProblem old = question.Problem, free = old with { Lower = null, Upper = null };
        (double[] lower, double[] upper) = (Side(old, old.Lower, -1), Side(old, old.Upper, 1));
        foreach (int i in Enumerable.Range(0, old.Dimension).Where(i => double.IsFinite(lower[i]) || double.IsFinite(upper[i])))
        {
            free = Constrained(free, (x, _) => x[i], Limit.Between(lower[i], upper[i]), old.Sizes[i]);
        }

        return free.Outputs > old.Outputs ? question with { Problem = free } : null;
    }

    /// <summary>The objective as the worst of itself and a constant below its minimum.</summary>
    private static Question? MaxWithConstant(Question question, Random random)
    {
        VectorProblem old = (question.Problem.Combination == Combination.Squares ? Summed(question) : question).Problem;
        double constant = old.Best - (old.ValueScale * random.NextDecades(-1, 3));
        return question.Answer == Answer.Unbounded ? null : question with
        {
            Problem = old with
            {
                Function = (x, values) =>
                {
                    values[0] = constant;
                    old.Function(x, values[1..]);
                },
                Terms = old.Terms + 1,
            },
        };
    }

    /// <summary>A fit as one value, its sum of squares.</summary>
    private static Question Summed(Question question)
    {
        VectorProblem fit = question.Problem;
        return question with { Problem = fit with { Function = Function, Terms = 1, Combination = Combination.Largest } };

        void Function(ReadOnlySpan<double> x, Span<double> values)
        {
            double[] all = fit.Values(x);
            values[0] = fit.Objective(all);
            all.AsSpan(fit.Terms).CopyTo(values[1..]);
        }
    }

    private static Question Rescaled(Question question, Random random)
    {
        Question mapped = Mapped(question, [.. question.Problem.Start.Select(_ => Unit())], new double[question.Problem.Dimension]);
        return mapped with { Problem = Disguises.InUnits(mapped.Problem, Unit(), [.. mapped.Problem.Limits.Select(_ => Unit())]) };

        double Unit() => random.NextDecades(-6, 6);
    }

    /// <summary>Each variable, each constrained output and the objective (but not residuals) with its zero moved.</summary>
    private static Question? Shifted(Question question, Random random)
    {
        if (!CanShift(question))
        {
            return null;
        }

        Question mapped = Moved(question, [.. question.Problem.Sizes.Select(Shift)]);
        VectorProblem old = mapped.Problem;
        double constant = old.Combination == Combination.Squares ? 0 : Shift(old.ValueScale);
        double[] shifts = [.. Enumerable.Repeat(constant, old.Terms), .. old.Scales.Select(Shift)];
        Limit[] limits =
            [.. old.Limits.Zip(shifts.Skip(old.Terms), (limit, shift) => Limit.Between(limit.Lower + shift, limit.Upper + shift))];
        return mapped with { Problem = old with { Function = Function, Limits = limits, Best = old.Best + constant } };

        double Shift(double size) => size * random.NextSigned() * random.NextDecades(0, Log10(LargestShift));

        void Function(ReadOnlySpan<double> x, Span<double> values)
        {
            old.Function(x, values);
            for (int k = 0; k < shifts.Length; k++)
            {
                values[k] += shifts[k];
            }
        }
    }

    private static Question? ZeroStart(Question question)
    {
        VectorProblem old = question.Problem;
        bool keepsDigits = old.Start.Zip(old.Sizes).All(pair => Abs(pair.First) <= LargestShift * pair.Second);
        return keepsDigits && CanShift(question) && old.Start.Any(value => value != 0)
            ? Moved(question, [.. old.Start.Select(value => -value)])
            : null;
    }

    /// <summary>
    /// From a very high start, the way down a problem that is not convex may need a variable to shrink by many decades, as an
    /// amplitude does under too large an exponent. A shift rounds such values away, and leaves true local minima in their place.
    /// </summary>
    private static bool CanShift(Question question)
    {
        VectorProblem problem = question.Original;
        return question.Shape == Shape.Convex
            || problem.Objective(problem.Values(problem.Start)) <= problem.Best + (HighestShiftedStart * problem.ValueScale);
    }

    /// <summary>A distant bound wherever there is none.</summary>
    private static Question? FarBounds(Question question, Random random)
    {
        VectorProblem old = question.Problem;
        double[] reach = Reach(old, random);
        return WithEdge(question, old with { Lower = Filled(old.Lower, -1), Upper = Filled(old.Upper, 1) }, reach);

        double[] Filled(double[]? bounds, int sign) =>
            [.. Side(old, bounds, sign).Select((bound, i) => double.IsFinite(bound) ? bound : old.Start[i] + (sign * reach[i]))];
    }

    /// <summary>A distant plane, or a large ellipsoid about the start.</summary>
    private static Question? FarConstraint(Question question, Random random)
    {
        VectorProblem old = question.Problem;
        (double[] reach, bool isPlane) = (Reach(old, random), random.Next(2) == 0);
        double[] normal = Algebra.Normalized(random.NextPoint(old.Dimension));
        double unit = random.NextDecades(0, 6);
        return WithEdge(question, Constrained(old, Function, Limit.AtMost(unit), unit), reach);

        double Function(ReadOnlySpan<double> x, ReadOnlySpan<double> values)
        {
            double sum = 0;
            for (int i = 0; i < reach.Length; i++)
            {
                double share = (x[i] - old.Start[i]) / reach[i];
                sum += share * (isPlane ? normal[i] : share);
            }

            return unit * sum;
        }
    }

    /// <summary>For each variable, from 10 to 1e10 times the way from the start to the answer.</summary>
    private static double[] Reach(VectorProblem problem, Random random)
    {
        double factor = random.NextDecades(1, 10);
        return [.. problem.Start.Select((value, i) => factor * (Abs(value - (problem.Solution?[i] ?? 0)) + problem.Sizes[i]))];
    }

    private static Question? WithEdge(Question question, VectorProblem fenced, double[] reach) => question.Answer == Answer.Unbounded
        ? null
        : question with
        {
            Problem = fenced,
            IsAtAddedEdge = point =>
                question.IsAtAddedEdge(point) || reach.Where((far, i) => Abs(point[i] - fenced.Start[i]) > far / reach.Length / 2).Any(),
        };

    private static Question Mapped(Question question, double[] stretch, double[] shift)
    {
        return InVariables(question, Disguises.Mapped(question.Problem, stretch, shift), Back);

        double[] Back(double[] point) => [.. point.Select((value, i) => (value - shift[i]) / stretch[i])];
    }

    private static Question Moved(Question question, double[] shift) =>
        Mapped(question, [.. shift.Select(_ => 1.0)], shift) with { Tolerance = ShiftedTolerance };

    private static Question InVariables(Question question, VectorProblem problem, Func<double[], double[]> back) => question with
    {
        Problem = problem,
        ToOriginal = point => question.ToOriginal(back(point)),
        IsAtAddedEdge = point => question.IsAtAddedEdge(back(point)),
    };

    /// <summary>The problem with one more constraint, on a function of the variables and of the earlier outputs.</summary>
    private static VectorProblem Constrained(VectorProblem problem, Output output, Limit limit, double scale) => problem with
    {
        Function = (x, values) =>
        {
            problem.Function(x, values[..problem.Outputs]);
            values[problem.Outputs] = output(x, values);
        },
        Limits = [.. problem.Limits, limit],
        Scales = [.. problem.Scales, scale],
    };

    private static double[] Side(VectorProblem problem, double[]? bounds, int sign) =>
        bounds ?? [.. problem.Start.Select(_ => sign * double.PositiveInfinity)];
}
