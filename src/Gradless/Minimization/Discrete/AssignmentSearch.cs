namespace Gradless;

/// <summary>Where to look for new discrete values.</summary>
/// <param name="Radius">How far a discrete variable may move, in sizes.</param>
/// <param name="Places">How many places it may always move.</param>
/// <param name="ContinuousRadius">How far the continuous variables may move to suit.</param>
internal readonly record struct Reach(double Radius, int Places, double ContinuousRadius);

/// <summary>Finds untried assignments that may beat a rank, by branch and bound on the models. No query changes anything.</summary>
internal sealed class AssignmentSearch
{
    /// <summary>A gamble is graded by the fewest of these deviations by which the models would have to be wrong for it to win.</summary>
    private static readonly double[] Grades = [0, 0.5, 1, 2, 4, 8, 16, 64];

    /// <summary>So many gambles are graded.</summary>
    private const int Shortlist = 24;

    /// <summary>
    /// The search for gambles widens the constraints by the errors at about this share of the way to the region's corners.
    /// </summary>
    private const double TypicalShare = 0.3;

    /// <summary>It takes so many deviations of those errors.</summary>
    private const double TypicalDeviations = 2;

    /// <summary>From outside the constraints, a step must be expected to leave at most this share of the violation.</summary>
    private const double ShareOfViolation = 0.95;

    /// <summary>The nodes of one search are limited so that it takes about this many multiplications.</summary>
    private const double Work = 1e8;

    /// <summary>The most nodes for a step, which is sought in every iteration.</summary>
    private const int StepNodes = 300;

    /// <summary>The most for gambles. They lie where few values fit between the constraints, which takes more nodes to find.</summary>
    private const int GambleNodes = 1200;

    /// <summary>
    /// A gamble may need a constraint to be wrong by at most so many deviations. More would admit plainly infeasible ones.
    /// </summary>
    private const double MostForConstraints = 8;

    private readonly Vicinity vicinity;
    private readonly Tuning tuning;
    private readonly ValueSet[] sets;
    private readonly int[] idle;
    private readonly StepBox box;
    private readonly Merit merit;
    private readonly double cutoff, mostViolation;

    /// <param name="vicinity">The models.</param>
    /// <param name="reach">Where to look.</param>
    /// <param name="toBeat">The rank to beat. With an infinite violation, any will do.</param>
    public AssignmentSearch(Vicinity vicinity, Reach reach, Rank toBeat)
    {
        (this.vicinity, tuning) = (vicinity, new(vicinity));
        sets = vicinity.Region.SetsWithin(reach.Radius, reach.Places);
        box = vicinity.Region.BoxAround(vicinity.Centre.Point, reach.ContinuousRadius);
        idle = toBeat.Violation == 0 && Space.Continuous.Length == 0 ? IdleVariables() : [];
        merit = toBeat.Violation == 0 ? vicinity.Mild : vicinity.Stern;
        cutoff = toBeat.Violation == 0 ? toBeat.Objective : toBeat.Objective + vicinity.Scale + (merit.Penalty * toBeat.Violation);
        mostViolation = Math.Max(Vicinity.NearlyMet, ShareOfViolation * toBeat.Violation);
    }

    private MixedSpace Space => vicinity.Space;

    /// <summary>Those that the models expect to win, best first.</summary>
    public Proposal[] Promising(int count) => [.. Search(merit, 0, [0], count).Select(each => each.Proposal)];

    /// <summary>Those that would win if the models were wrong by no more than they may be, the likeliest first.</summary>
    /// <param name="count">How many are wanted.</param>
    /// <param name="mostDeviations">By how many deviations the models may be wrong.</param>
    public Proposal[] Gambles(int count, double mostDeviations)
    {
        // A lower objective only raises the cutoff. Wider constraints change the best leaves, so they are widened by much less.
        double[] errors = TypicalErrors(), grades = Array.FindAll(Grades, grade => grade <= mostDeviations);
        Merit loose = Loosened(vicinity.Centre.Values, errors, TypicalDeviations).Merit;
        double allowance = Loosened(vicinity.Centre.Values, errors, mostDeviations / 4 * TypicalDeviations).Allowance;
        return [.. Search(loose, allowance, grades, Math.Max(count, Shortlist)).OrderBy(each => each.Grade).Take(count)
            .Select(each => each.Proposal)];
    }

    private IEnumerable<(Proposal Proposal, double Grade)> Search(Merit bounding, double allowance, double[] grades, int count)
    {
        Dictionary<Leaf, (Proposal, double)> accepted = new(ReferenceEqualityComparer.Instance);
        double cost = (double)Space.Dimension * (merit.Outputs + Space.Dimension) * (vicinity.Models.Count + Space.Dimension);
        var search = new BranchAndBound(
            (within, start, enough) => vicinity.Relaxation.Solve(bounding, within, start, enough),
            (int)Math.Max(3 * sets.Length, Math.Min(Work / cost, grades[^1] > 0 ? GambleNodes : StepNodes)))
        {
            Count = count,
            Admits = values => vicinity.Tried[values] is null && (grades[^1] == 0 || MayChangeObjective(values)),
            Accepts = leaf => Review(leaf, grades) is { } reviewed && accepted.TryAdd(leaf, reviewed),
        };
        Relaxed centre = vicinity.Relaxation.At(bounding, new double[Space.Dimension]);
        return search.Search(sets, box, centre, cutoff + allowance).Select(leaf => accepted[leaf]);
    }

    /// <summary>The variables whose first move left the objective exactly as it was. The models can only say that it nearly is.</summary>
    private int[] IdleVariables()
    {
        Sample start = Space.Problem.Start;
        var first = new Region(Space, start.Point);
        return Array.FindAll(Space.Discrete, i => first.Frame(i, 0).All(point =>
            vicinity.Tried.At(point) is { } moved
                && moved.Values.AsSpan(0, vicinity.Mild.Terms).SequenceEqual(start.Values.AsSpan(0, vicinity.Mild.Terms))));
    }

    private bool MayChangeObjective(double[] values) =>
        Space.Discrete.Where((i, k) => values[k] != vicinity.Centre.Point[i]).Except(idle).Any();

    private (Proposal, double)? Review(Leaf leaf, double[] grades)
    {
        Relaxed expected = tuning.Settle(merit, leaf.Box, leaf.Solution);
        double[]? errors = grades[^1] > 0 ? vicinity.Models.ErrorsAt(expected.Step) : null;
        if (!Wins(grades[^1]))
        {
            return null;
        }

        Proposal proposal = tuning.Propose(leaf.Values, expected, leaf.Box);
        return vicinity.Space.Permits(proposal.Point) && !vicinity.IsAmongFailures(proposal.Point) ? (proposal, grades.First(Wins)) : null;

        bool Wins(double deviations)
        {
            (Merit loose, double allowance) = deviations > 0 ? Loosened(expected.Values, errors!, deviations) : (merit, 0);
            Relaxed hoped = deviations > 0 ? tuning.Settle(loose, leaf.Box, expected) : expected;
            return loose.Violation(hoped.Values) <= mostViolation && hoped.Merit - allowance < cutoff;
        }
    }

    /// <summary>A merit whose limits are wider by some deviations of the errors, and by how much those may lower the objective.</summary>
    private (Merit Merit, double Allowance) Loosened(double[] values, double[] errors, double deviations)
    {
        double[] widths =
        [
            .. errors.Select((error, i) => error * (i < merit.Terms ? deviations : Math.Min(deviations, MostForConstraints)))
                .Select(width => width < 1e150 ? width : 1e150),
        ];
        double[] lowest =
            [.. values.Zip(widths, (value, width) => merit.Loss.HasResiduals ? Math.Max(Math.Abs(value) - width, 0) : value - width)];
        Limit[] limits =
            [.. merit.Limits.Zip(widths[merit.Terms..], (limit, width) => Limit.Between(limit.Lower - width, limit.Upper + width))];
        return (merit with { Limits = limits }, merit.Objective(values) - merit.Objective(lowest));
    }

    private double[] TypicalErrors()
    {
        const int Steps = 4;
        double[] low = [.. box.Lower], high = [.. box.Upper], mean = new double[merit.Outputs];
        Array.ForEach(sets, set => set.Enclose(low, high));
        for (int k = 0; k < Steps; k++)
        {
            double[] shares = [.. low.Select((_, j) => TypicalShare * Scatter.Signed((k * low.Length) + j))];
            Vectors.AddScaled(
                mean, 1.0 / Steps, vicinity.Models.ErrorsAt([.. shares.Select((share, j) => share * (share < 0 ? -low[j] : high[j]))]));
        }

        return mean;
    }
}
