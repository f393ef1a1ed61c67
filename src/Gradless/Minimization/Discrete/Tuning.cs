namespace Gradless;

/// <summary>A point that is worth evaluating, and what the models expect there.</summary>
internal sealed record Proposal(double[] Point, Relaxed Expected);

/// <summary>Finds the best continuous values for given discrete ones, on the models of a vicinity. No query changes anything.</summary>
internal readonly struct Tuning(Vicinity vicinity)
{
    /// <summary>A step that leaves a constraint unmet is solved again with a penalty this many times higher.</summary>
    private const double PenaltyRise = 100;

    private const int MostRepeats = 3;

    private const int MostCorrections = 10;

    /// <summary>A slope's error is judged over this step.</summary>
    private const double SlopeStep = 0.1;

    /// <summary>A step aims inside a constraint by at least this share of its scale, if its point is to count as feasible.</summary>
    private const double LeastMargin = 1e-9;

    /// <summary>It gives up no more than this share, however poor the models.</summary>
    private const double MostMargin = 0.01;

    /// <summary>The radius grows by this factor while no point meets the constraints on the variables alone.</summary>
    private const double RoomGrowth = 4;

    private const double MostRoom = 100;

    private MixedSpace Space => vicinity.Space;

    private Region Region => vicinity.Region;

    /// <summary>The best step from an evaluation that keeps its discrete values, on models that are shifted to agree with it.</summary>
    public Proposal From(Sample sample, double radius)
    {
        StepBox box = Region.BoxAround(sample.Point, radius);
        Correction correction = AgreeingWith(sample);
        Relaxed found = Settle(vicinity.Mild, box, new(Region.StepTo(sample.Point), sample.Values, 0), correction);
        return Propose(Space.ValuesOf(sample.Point), found, box, correction);
    }

    /// <summary>
    /// The best point with some discrete values, within a radius of the centre's continuous ones. It aims inside the constraints
    /// by the models' errors, so that it can serve as a runner-up.
    /// </summary>
    public Proposal For(double[] values, double radius)
    {
        // A constraint on the variables alone may need more room, and it costs nothing to look.
        Proposal proposal = Within(values, radius);
        for (double wider =
            RoomGrowth * radius; wider is > 0 and < MostRoom && !vicinity.Space.Permits(proposal.Point); wider *= RoomGrowth)
        {
            proposal = Within(values, wider);
        }

        return proposal;
    }

    /// <summary>A step from an evaluation that would beat a value if one slope there were wrong by some deviations; or null.</summary>
    public Proposal? InDoubt(Sample sample, double radius, double toBeat, double deviations)
    {
        StepBox box = Region.BoxAround(sample.Point, radius);
        Correction agreeing = AgreeingWith(sample);
        double[] origin = Region.StepTo(sample.Point), here = vicinity.Models.ErrorsAt(origin);
        Relaxed plain = Settle(vicinity.Mild, box, new(origin, sample.Values, 0), agreeing);
        Relaxed? best = null;
        foreach (int j in Space.Continuous.Select(Space.OffsetOf))
        {
            foreach (double room in ((double[])[box.Lower[j] - origin[j], box.Upper[j] - origin[j]]).Where(room => room != 0))
            {
                // Each output is tilted by its error over a short step, in the sense that helps.
                double[] probe = [.. origin], offsets = [.. agreeing.Offsets];
                double length = Math.Clamp(room, -SlopeStep, SlopeStep);
                probe[j] += length;
                double[] slopes =
                [
                    .. vicinity.Models.ErrorsAt(probe)
                        .Select((error, i) => Math.CopySign(deviations * Math.Max(0, error - here[i]), -plain.Multipliers![i]) / length)
                        .Select((slope, i) => plain.Multipliers![i] == 0 ? 0 : slope),
                ];
                Vectors.AddScaled(offsets, -origin[j], slopes);
                Relaxed tilted = vicinity.Relaxation.Solve(vicinity.Mild, box, plain, added: new(offsets, j, slopes));
                bool helps = vicinity.RankOf(tilted.Values).Violation == 0 && (tilted.Step[j] - origin[j]) * room > 0;
                best = helps && tilted.Merit < (best?.Merit ?? toBeat) ? tilted : best;
            }
        }

        return best is null ? null : Propose(Space.ValuesOf(sample.Point), best, box, agreeing);
    }

    /// <summary>Solves, and again with a far higher penalty while that brings the constraints much nearer to being met.</summary>
    public Relaxed Settle(Merit merit, StepBox box, Relaxed start, Correction? correction = null)
    {
        Relaxed found = vicinity.Relaxation.Solve(merit, box, start, added: correction), inside = found;
        double before = double.PositiveInfinity;
        for (int repeat = 0; repeat < MostRepeats && Space.Continuous.Length > 0; repeat++)
        {
            double violation = merit.Violation(inside.Values);
            if (violation <= Vicinity.NearlyMet || violation > before / 2)
            {
                break;
            }

            before = violation;
            inside = vicinity.Relaxation.Solve(merit with { Penalty = PenaltyRise * merit.Penalty }, box, inside, added: correction);
        }

        return merit.Violation(inside.Values) <= Vicinity.NearlyMet ? inside with { Merit = merit.Of(inside.Values) } : found;
    }

    /// <summary>
    /// Makes a point of a step. The constraints on the variables alone cost nothing, so their models are corrected until it meets them.
    /// </summary>
    public Proposal Propose(double[] values, Relaxed found, StepBox box, Correction? correction = null)
    {
        double[] point = Region.PointAt(values, found.Step);
        (Merit merit, int first) = (vicinity.Mild, Space.Problem.Roles.Count);
        VariableConstraints? constraints = Space.Continuous.Length > 0 ? Space.Problem.VariableConstraints : null;
        for (int round = 0; round < MostCorrections && constraints?.AreMetAt(point) == false; round++)
        {
            double[] exact = constraints.ValuesAt(point), offsets = [.. correction?.Offsets ?? new double[merit.Outputs]];
            double[] margins = new double[merit.Limits.Length];
            for (int i = first; i < merit.Outputs && Array.TrueForAll(exact, double.IsFinite); i++)
            {
                // Errors shrink from round to round, so a growing share of the last one soon covers the next.
                double error = exact[i - first] - found.Values[i];
                offsets[i] += error;
                margins[i - merit.Terms] = (Math.Abs(error) * round / MostCorrections) + (LeastMargin * merit.Scales[i - merit.Terms]);
            }

            found = Settle(merit with { Margins = margins }, box, found, correction = new(offsets));
            point = Region.PointAt(values, found.Step);
        }

        return new(point, found);
    }

    private Proposal Within(double[] values, double radius)
    {
        double[] point = Region.PointAt(values, new double[Space.Dimension]);
        StepBox box = Region.BoxAround(point, radius);
        Relaxed found = Settle(vicinity.Mild, box, vicinity.Relaxation.At(vicinity.Mild, Region.StepTo(point)));
        if (Space.Continuous.Length > 0 && Space.Limits.Length > 0)
        {
            double[] errors = vicinity.Models.ErrorsAt(found.Step)[vicinity.Mild.Terms..];
            double[] margins =
                [.. errors.Zip(vicinity.Mild.Scales, (error, scale) => Math.Clamp(error, LeastMargin * scale, MostMargin * scale))];
            found = Settle(vicinity.Mild with { Margins = margins }, box, found);
        }

        return Propose(values, found, box);
    }

    private Correction AgreeingWith(Sample sample)
    {
        double[] offsets = [.. sample.Values];
        Vectors.AddScaled(offsets, -1, vicinity.Relaxation.At(vicinity.Mild, Region.StepTo(sample.Point)).Values);
        return new(offsets);
    }
}
