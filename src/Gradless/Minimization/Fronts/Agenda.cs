namespace Gradless;

/// <summary>The tasks of a front, how each has fared, and what it was last found to be worth. Only the loop holds it.</summary>
/// <param name="archive">The evaluations.</param>
/// <param name="threshold">The least worth for which a point is evaluated.</param>
internal sealed class Agenda(Archive archive, double threshold)
{
    /// <summary>The first radius of an end, its least after it has moved by other means, and the most.</summary>
    private const double EndRadius = 0.5, MovedRadius = 0.1, MostRadius = 2;

    /// <summary>Stations stand this many ranges apart, for two objectives. A new one is thought to be worth the second figure.</summary>
    private const double StationSpacing = 0.3, StationWorth = 2e-3;

    /// <summary>A step misses if it gains less than the first share of its promise, and is good above the second.</summary>
    private const double Failing = 0.1, Good = 0.6;

    /// <summary>An offer in hand is taken if no other task is thought to be worth this many times as much. It saves fits.</summary>
    private const double Preference = 1.5;

    /// <summary>The steps in a row that may be spent on getting back inside the constraints.</summary>
    private const int MostReturns = 5;

    /// <summary>The most steps that one task offers to spare workers.</summary>
    private const int MostVariants = 8;

    /// <summary>Before the verdict, a point is revisited if the evaluations have grown by this factor since it last was.</summary>
    private const double StaleAtReview = 1.2;

    /// <summary>An end's step counts at any resolution if it is worth this much: a gain of about 1e-4 of the range.</summary>
    private const double LeastEndWorth = 2e-5;

    private Dictionary<FrontTask, Entry> entries = [];
    private List<Entry> order = [];

    /// <summary>What the tasks are thought to be worth together.</summary>
    public double Worth => order.Sum(entry => entry.Task is FrontTask.Gap ? entry.Estimate : 0);

    public Attempts AttemptsOf(FrontTask task) => entries[task].Attempts;

    /// <summary>Follows a change in the front.</summary>
    public void Update(Prospect prospect)
    {
        (Dictionary<FrontTask, Entry> old, List<Entry> earlier) = (entries, order);
        (entries, order) = ([], []);
        List<Design> watched = [];
        for (int k = 0; k < archive.Criteria.Count; k++)
        {
            (Entry end, Design design) = (Keep(new FrontTask.End(k), new(EndRadius)), prospect.EndOf(k));
            if (end.From?.Sample != design.Sample)
            {
                double radius = end.Reached == design.Sample ? end.Attempts.Radius : Math.Max(end.Attempts.Radius, MovedRadius);
                (end.From, end.Attempts, end.Share) = (design, end.Attempts with { Radius = radius, Probes = 0 }, null);
            }

            watched.Add(design);
        }

        // With discrete variables alone, the neighbours of every point are checked.
        double spacing = archive.Space.Continuous.Length == 0 ? 0 : StationSpacing * archive.Criteria.Count / 2;
        HashSet<Design> standing = [.. archive.Front.Points];
        foreach (Design design in earlier.Select(entry => (entry.Task as FrontTask.Station)?.Design).OfType<Design>()
            .Concat(archive.Front.Points))
        {
            if (standing.Remove(design)
                && !watched.Exists(other => prospect.Ranges.Distance(other.Objectives, design.Objectives) <= spacing))
            {
                Keep(new FrontTask.Station(design), new(prospect.Trust.Room));
                watched.Add(design);
            }
        }

        foreach (Design design in archive.Space.Continuous.Length > 0 ? archive.Front.Points : [])
        {
            // A point is revisited whenever the evaluations have doubled, which takes about one more fit for each.
            Entry revisit = Keep(new FrontTask.Revisit(design), new(prospect.Trust.Room));
            (revisit.AskedAt, revisit.Share) = revisit.AskedAt == 0 ? (archive.Count, 0) : (revisit.AskedAt, revisit.Share);
            revisit.Share = archive.Count >= 2 * revisit.AskedAt ? null : revisit.Share;
        }

        foreach (Zone zone in archive.Front.Zones)
        {
            if (prospect.WorthOf(zone) is > 0 and var worth)
            {
                // A gap that a miss has split is no more promising for that.
                int misses = zone.Parent is { } parent ? old.GetValueOrDefault(new FrontTask.Gap(parent))?.Attempts.Misses ?? 0 : 0;
                Keep(new FrontTask.Gap(zone), new(0) { Misses = misses }).Prior = worth;
            }
        }

        foreach (Entry entry in order)
        {
            entry.Offers = null;
            bool isStale = entry.Task is FrontTask.End && archive.Count - entry.AskedAt > archive.Space.Dimension;
            entry.Share = isStale ? null : entry.Share;
        }

        Entry Keep(FrontTask task, Attempts first)
        {
            order.Add(entries[task] = old.GetValueOrDefault(task) ?? new(task, threshold) { Attempts = first });
            return order[^1];
        }
    }

    /// <summary>
    /// Forgets what the tasks were found to be worth, so that each is asked again, unless it has been on these very models.
    /// </summary>
    public void Reconsider(bool haveUnitsChanged) => order.FindAll(entry => haveUnitsChanged || entry.AskedAt < archive.Count)
        .FindAll(entry => entry.Task is not FrontTask.Revisit || archive.Count > StaleAtReview * entry.AskedAt)
        .ForEach(entry => entry.Share = null);

    /// <summary>
    /// The best offers, up to a number; none if no task is worth an evaluation. Tasks are asked only while they may lead.
    /// </summary>
    public List<(FrontTask Task, Offer Offer)> Choose(Prospect prospect, int count)
    {
        List<(FrontTask Task, Offer Offer)> chosen = [];
        while (chosen.Count < count && order.MaxBy(entry => entry.Priority) is { } top
            && top.Priority > threshold * (top.Offers is null ? 1 : Preference))
        {
            if (top.Offers is null)
            {
                Ask(top, prospect);
            }
            else
            {
                Take(top.Task, top.Offers.Dequeue());
            }
        }

        // Spare workers take lesser offers, and then other steps for the same tasks.
        FrontTask[] tasks = [.. chosen.Select(each => each.Task).Distinct()];
        for (int variant = 1; variant <= MostVariants; variant++)
        {
            foreach (FrontTask task in tasks.TakeWhile(_ => chosen.Count < count))
            {
                foreach (Offer offer in prospect.OffersOf(task, entries[task].Attempts, variant).Where(offer => offer.Worth > threshold)
                    .Take(1))
                {
                    Take(task, offer);
                }
            }
        }

        return chosen;

        void Take(FrontTask task, Offer offer)
        {
            var region = new Region(archive.Space, offer.Point);
            if (!chosen.Exists(other =>
                region.Distance(offer.Point, other.Offer.Point) <= Failing * Math.Min(offer.Length, other.Offer.Length)))
            {
                chosen.Add((task, offer));
            }
        }
    }

    /// <summary>Lets a task learn from the evaluation of its offer.</summary>
    /// <param name="task">The task.</param>
    /// <param name="offer">Its offer.</param>
    /// <param name="result">The evaluation; null if it failed.</param>
    /// <param name="gain">What that added; NaN if it breaks a constraint or has failed.</param>
    public void Judge(FrontTask task, Offer offer, Sample? result, double gain)
    {
        Entry entry = entries[task];
        (Attempts before, double ratio) = (entry.Attempts, gain / offer.Promise);
        double length = before.Outside is null ? offer.Length : entry.Length;
        (entry.Length, entry.Reached) = (length, offer.Kind == OfferKind.Step ? result : entry.Reached);
        entry.Attempts = offer.Kind switch
        {
            OfferKind.Probe => before with { Probes = before.Probes + 1 },
            OfferKind.Gamble => before with { Gambles = gain > 0 ? before.Gambles : before.Gambles + 1 },
            _ when ratio >= Failing => new(Math.Min(Math.Max(before.Radius / 2, (ratio > Good ? 2.5 : 1) * length), MostRadius))
            {
                Gambles = before.Gambles,
                AllMisses = before.AllMisses,
            },
            _ when result is not null && double.IsNaN(gain) && (before.Outside?.Count ?? 0) < MostReturns =>
                before with { Outside = (result, Math.Max(offer.Length, length / 2) / 2, (before.Outside?.Count ?? 0) + 1) },
            _ => Missed(before, length) with { Failures = result is null ? before.Failures + 1 : 0, AllMisses = before.AllMisses + 1 },
        };
        entry.Share = null;
    }

    private static Attempts Missed(Attempts before, double length) =>
        before with
        {
            Radius = Math.Min(before.Radius, length > 0 ? length : before.Radius) / 2,
            Misses = before.Misses + 1,
            Outside = null,
        };

    private void Ask(Entry entry, Prospect prospect)
    {
        Offer[] offers = prospect.OffersOf(entry.Task, entry.Attempts);
        if (entry.Attempts.Outside is not null && !offers.Any(offer => offer.Worth > threshold))
        {
            entry.Attempts = Missed(entry.Attempts, entry.Length);
            offers = prospect.OffersOf(entry.Task, entry.Attempts);
        }

        offers = entry.Task is FrontTask.End ? [.. offers.Select(Raised).OrderByDescending(offer => offer.Worth)] : offers;
        (entry.Offers, entry.AskedAt) = (new(offers.Where(offer => offer.Worth > threshold)), archive.Count);
        entry.Share = (offers.FirstOrDefault()?.Worth ?? 0) / entry.Prior;
    }

    /// <summary>Ends are what a reader checks first, so even on a coarse front their steps are taken in the end.</summary>
    private Offer Raised(Offer offer) =>
        offer is { Kind: OfferKind.Step, Worth: > LeastEndWorth } ? offer with { Worth = Math.Max(offer.Worth, 2 * threshold) } : offer;

    private sealed class Entry(FrontTask task, double threshold)
    {
        public FrontTask Task => task;

        public required Attempts Attempts { get; set; }

        /// <summary>What a gap's shape makes it worth; 1 for other tasks.</summary>
        public double Prior { get; set; } = 1;

        /// <summary>Its last best offer as a share of that, which stays right when the ranges change; null if it must be asked.</summary>
        public double? Share { get; set; }

        public int AskedAt { get; set; }

        /// <summary>The offers not yet taken, if it has been asked since the last evaluation.</summary>
        public Queue<Offer>? Offers { get; set; }

        /// <summary>Where an end stands.</summary>
        public Design? From { get; set; }

        /// <summary>The result of its last step, and the length of the last that began on the front.</summary>
        public Sample? Reached { get; set; }

        public double Length { get; set; }

        public double Estimate => Share * Prior ?? task switch
        {
            FrontTask.Gap => Prospect.Discounted(Prior, Attempts.Misses),
            FrontTask.Station or FrontTask.Revisit => Math.Max(StationWorth, 2 * threshold),
            _ => double.PositiveInfinity,
        };

        public double Priority => Offers is null ? Estimate : Offers.TryPeek(out Offer? next) ? Preference * next.Worth : 0;
    }
}
