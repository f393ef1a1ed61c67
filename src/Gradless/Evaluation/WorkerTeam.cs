namespace Gradless;

/// <summary>
/// Shares each round among threads, the caller's included. The threads are its own: the pool adds threads slowly,
/// so calls that block, as those that wait for a simulator do, would not reach the parallelism asked for.
/// </summary>
internal sealed class WorkerTeam(Round round, Worker caller, int maxParallelism) : IDisposable
{
    private readonly List<Thread> helpers = [];
    private readonly SemaphoreSlim work = new(0);
    private readonly SemaphoreSlim done = new(0);
    private int nextSlot;
    private volatile bool disposed;

    public void EvaluateRound()
    {
        int needed = Math.Min(maxParallelism, round.Slots) - 1;
        while (helpers.Count < needed)
        {
            Worker worker = caller.Clone();
            var thread = new Thread(() => Help(worker)) { IsBackground = true, Name = "Gradless worker" };
            thread.Start();
            helpers.Add(thread);
        }

        nextSlot = 0;
        if (needed > 0)
        {
            work.Release(needed);
        }

        TakeSlots(caller);
        for (int i = 0; i < needed; i++)
        {
            Await(done);
        }
    }

    public void Dispose()
    {
        disposed = true;
        work.Release(helpers.Count + 1);
        helpers.ForEach(thread => thread.Join());
        work.Dispose();
        done.Dispose();
    }

    /// <summary>Waking a sleeping thread takes about as long as a cheap evaluation, so a wait spins for a moment first.</summary>
    private static void Await(SemaphoreSlim signal)
    {
        const int Spins = 400;
        var spinner = default(SpinWait);
        while (signal.CurrentCount == 0 && spinner.Count < Spins)
        {
            spinner.SpinOnce(sleep1Threshold: -1);
        }

        signal.Wait();
    }

    private void Help(Worker worker)
    {
        for (Await(work); !disposed; Await(work))
        {
            TakeSlots(worker);
            done.Release();
        }
    }

    private void TakeSlots(Worker worker)
    {
        worker.BeginRound();
        int slot;
        do
        {
            slot = Interlocked.Increment(ref nextSlot) - 1;
        }
        while (slot < round.Slots && worker.Evaluate(slot, slot + 1));
    }
}
