mod caches;
mod slow;
