namespace Gradless;

/// <summary>Samples along each variable: the first frame, and the search for a size at which the outputs respond smoothly.</summary>
internal sealed class AxisSampler(LocalModel model)
{
    /// <summary>The frame's step as a share of each size: long enough to rise above noise, and short enough to give a slope.</summary>
    private const double FrameStep = 0.03;

    /// <summary>Residuals that grow by this factor in one step of the frame suggest that the size is far too large.</summary>
    private const double Explosion = 100;

    /// <summary>
    /// So does a variable that changes the objective's terms by the first factor more than the median one does, and by the second
    /// share of themselves. The place of a narrow peak does that, and half the step tells it from a steep slope.
    /// </summary>
    private const double Dominance = 10, DominantShare = 0.1;

    /// <summary>
    /// Halving a step halves a straight change and quarters a parabolic one. Outside this range the change saturates or explodes.
    /// </summary>
    private const double LeastRatio = 0.15, MostRatio = 0.7;

    /// <summary>A change that dwarfs the value itself must be straighter, or the parabola's vertex is lost in the step.</summary>
    private const double StraightRatio = 0.35;

    /// <summary>The search starts from this share of the frame's step, since a point of the frame may have failed by chance.</summary>
    private const double OffFrame = 0.8;

    /// <summary>A step that is found to suit is taken for this share of the size.</summary>
    private const double SmoothShare = 0.1;

    /// <summary>It is accepted within this factor of a step that was too long. A size that is far too small hides a slope.</summary>
    private const double WidestBracket = 300;

    /// <summary>Enough trials to cross the range of doubles, and then to bisect it.</summary>
    private const int MostTrials = 14;

    /// <summary>The sizes that were found, each with the longest move along its variable that the models may use.</summary>
    public Dictionary<int, (double Size, double Reach)> Found { get; } = [];

    /// <summary>One step along each variable. Sizes are sought where that fails, explodes or saturates.</summary>
    public IEnumerable<PointSet> Frame()
    {
        int[] open = [.. Enumerable.Range(0, model.Domain.Dimension)];
        List<int> doubtful = [], guessed = [];
        var frame = new Sample?[model.Domain.Dimension];
        foreach (int side in (int[])[1, -1])
        {
            foreach (PointSet points in model.Samples.Evaluate([.. open.Select(j => Along(j, side * Step(j)))]))
            {
                yield return points;
            }

            for (int k = 0; k < open.Length; k++)
            {
                frame[open[k]] = model.Samples.Answers[k];
            }

            doubtful.AddRange(open.Where((j, k) => model.Samples.Answers[k] is { } sample && Explodes(j, sample)));

            // A start of zero says nothing of the size, so there a failure on one side is reason enough to doubt it.
            guessed.AddRange(open.Where((j, k) => side < 0 && model.Samples.Answers[k] is not null && model.Centre.Point[j] == 0));
            open = [.. open.Where((_, k) => model.Samples.Answers[k] is null)];
        }

        int[] dominant = [.. Dominant(frame).Except(doubtful).Except(guessed)];
        foreach (PointSet points in model.Samples.Evaluate([.. dominant.Select(j => HalfwayTo(frame[j]!))]))
        {
            yield return points;
        }

        doubtful.AddRange(dominant.Where((j, k) => Judge(frame[j], model.Samples.Answers[k], model.Merit.Groups.Take(1)) > 0));
        foreach (PointSet points in FindSizes([.. open, .. doubtful]).Concat(FindSizes(guessed.Except(doubtful), side: -1)))
        {
            yield return points;
        }
    }

    /// <summary>
    /// Shrinks each step ever faster until the outputs respond smoothly to it, and bisects by decades if they stop responding.
    /// </summary>
    public IEnumerable<PointSet> FindSizes(IEnumerable<int> variables, int side = 1)
    {
        List<Bracket> open = [.. variables.Select(j => new Bracket(j) { Step = OffFrame * Step(j) })];
        for (int trial = 0; trial < MostTrials && open.Count > 0; trial++)
        {
            double[] shares = trial % 2 == 0 ? [side, side / 2.0] : [-side, -side / 2.0];
            foreach (PointSet points in model.Samples.Evaluate(
                [.. from axis in open from share in shares select Along(axis.Variable, share * axis.Step)]))
            {
                yield return points;
            }

            int[] verdicts = [.. model.Samples.Answers.Chunk(2).Select(pair => Judge(pair[0], pair[1], model.Merit.Groups))];
            open = [.. open.Where((axis, k) => Narrow(axis, verdicts[k], trial))];
        }
    }

    /// <summary>Takes in the verdict on a step, and returns whether another is to be tried.</summary>
    private bool Narrow(Bracket axis, int verdict, int trial)
    {
        (int j, double value) = (axis.Variable, model.Centre.Point[axis.Variable]);
        (axis.TooLong, axis.Short) = verdict > 0 ? (axis.Step, axis.Short) : (axis.TooLong, axis.Step);
        axis.Suits = verdict == 0 && trial > 0 ? axis.Step : axis.Suits;
        axis.Step = axis.Short > 0
            ? Math.Sqrt(axis.TooLong) * Math.Sqrt(axis.Short)
            : Math.Max(Math.ScaleB(axis.Step, -(4 << Math.Min(trial, 6))), double.Epsilon);
        bool goesOn = axis.TooLong > (axis.Suits > 0 ? WidestBracket : 4) * axis.Short;
        if (axis.Suits > 0)
        {
            // The longer steps may have reached a plateau that is lower than the centre, and the descent must not start there.
            Found[j] = (axis.Suits / SmoothShare, 2 * axis.Suits);
        }
        else if (!goesOn && axis.TooLong > 0 && Math.Abs(value) < axis.Short)
        {
            Found[j] = (axis.Short, double.PositiveInfinity);
        }

        return goesOn;
    }

    private IEnumerable<int> Dominant(Sample?[] frame)
    {
        double[] changes = [.. frame.Select(sample => sample is null ? 0 : Change(sample, ..model.Merit.Terms))];
        double[] sorted = [.. changes.Where(change => change > 0).Order()];
        double median = sorted.ElementAtOrDefault((sorted.Length - 1) / 2);
        double least = Math.Max(Dominance * median, DominantShare * model.Merit.NormOfTerms(model.Centre.Values));
        return Enumerable.Range(0, changes.Length).Where(j => changes[j] > least);
    }

    private double[] HalfwayTo(Sample sample) =>
        model.Domain.PointAt(model.Centre.Point, [.. model.Domain.StepBetween(model.Centre.Point, sample.Point).Select(step => step / 2)]);

    /// <summary>Steps that are not round keep exact values from looking rounded.</summary>
    private double Step(int j) => Math.Max(
        FrameStep * model.Domain.Sizes[j] * (1 + (FrameStep * Scatter.Signed(j))),
        Domain.LeastSpacings * model.Domain.Spacing(j, model.Centre.Point[j]));

    private double[] Along(int j, double change)
    {
        double[] step = new double[model.Domain.Dimension];
        step[j] = change / model.Domain.Sizes[j];
        return model.Domain.PointEitherSide(model.Centre.Point, step);
    }

    /// <summary>Positive if the step is too long for some output, negative if none responds to it, and 0 if it suits.</summary>
    private int Judge(Sample? whole, Sample? half, IEnumerable<Range> groups)
    {
        if (whole is null || half is null)
        {
            return 1;
        }

        int verdict = -1;
        foreach (Range group in groups)
        {
            double change = Change(whole, group), ratio = Change(half, group) / change;
            if (change > model.Surrogate.Noise.Resolution(model.Centre, group))
            {
                verdict = Math.Max(verdict, ratio > (Dwarfs(whole, group) ? StraightRatio : LeastRatio) && ratio < MostRatio ? 0 : 1);
            }
        }

        return verdict;
    }

    /// <summary>Other outputs than residuals have no natural zero, so they count only where a start of zero has left the size a guess.</summary>
    private bool Explodes(int j, Sample sample) => (model.Problem.Roles.HasResiduals && LargestTerm(sample) > Explosion * LargestTerm(model.Centre))
        || (model.Centre.Point[j] == 0 && model.Merit.Groups.Any(group => Dwarfs(sample, group)));

    private bool Dwarfs(Sample sample, Range group) =>
        Vectors.Norm(model.Centre.Values.AsSpan(group)) is > 0 and var size && Change(sample, group) > Explosion * Explosion * size;

    private double LargestTerm(Sample sample) => Vectors.MaxAbs(sample.Values.AsSpan(0, model.Merit.Terms));

    private double Change(Sample sample, Range group) => Merit.Distance(sample.Values, model.Centre.Values, group);

    /// <summary>A variable's steps: the next, the shortest too long, the longest not too long, and the longest that suits.</summary>
    private sealed class Bracket(int variable)
    {
        public double Step, TooLong, Short, Suits;

        public int Variable => variable;
    }
}
